"""Between a user's text and the names of files, whatever the locale can encode.

Python keeps the bytes of a name that the locale cannot decode as lone surrogates, which no text
file can hold.
"""

import os


def as_file_name(text: str) -> str:
    """The text itself or, if the locale cannot encode it, the name that is its UTF-8 bytes."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode("utf-8", "surrogateescape"))
    return text


def readable(name: str) -> str:
    """The name as text: bytes that the locale could not decode are read as UTF-8, if they can be."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
