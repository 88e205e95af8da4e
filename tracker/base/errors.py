"""The one exception that stands for a user's mistake, and the warning about fonts."""


class InputError(ValueError):
    """A bad file, box or setting. The message is one sentence with the cause and the cure."""


class MissingFontWarning(UserWarning):
    """A picture was written, but with boxes in place of some of a name's characters."""
