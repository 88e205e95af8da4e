"""The one exception that stands for a user's mistake."""


class InputError(ValueError):
    """A bad file, box or setting. The message is one sentence with the cause and the cure."""
