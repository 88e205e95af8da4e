"""Reading text files as people save them: any BOM, line ending, delimiter or decimal mark."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from tracker.base.errors import InputError

MAX_TEXT_BYTES = 2**30
_GROUPING_SPACE = re.compile(r"(?<=\d)[\u00a0\u202f](?=\d{3}\b)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+")


def read_text(path: Path, lenient: bool = False) -> str:
    """UTF-8, or the UTF-16 or UTF-32 that the file's start shows.

    Any other code page cannot be told from its neighbours, so it is refused, unless the caller
    reads only numbers and is `lenient`.
    """
    try:
        if not path.is_file():
            raise InputError(f"There is no file at {path}; check the path.")
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise InputError(f"{path} is over the 1 GiB limit for text; choose the right file.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}); check the file.") from error
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding, errors="replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} of {path} is not UTF-8 text; save it as UTF-8.") from None
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")


def parse_number(text: str) -> float | None:
    """A number with a decimal point or a decimal comma; None if the text is not one."""
    try:
        return float(_plain(text).replace(",", "."))
    except ValueError:
        return None


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", _GROUPING_SPACE.sub("", text)).replace("−", "-").strip()


def unclear_numbers(fields: Iterable[str], usual_mark: str = ".") -> set[str]:
    """Those of a file's fields, such as 1,200, whose mark may be decimal or may group thousands.

    The file's other numbers settle it where they can; failing that, `usual_mark` is decimal.
    """
    doubtful = {}
    marks = set()
    for field in set(fields):
        plain = _plain(field)
        if found := _THOUSANDS.fullmatch(plain):
            doubtful[field] = found[1]
        elif found := _DECIMAL.fullmatch(plain):
            marks.add(found[1])
    return {field for field, mark in doubtful.items() if (marks or {usual_mark}) != {mark}}


def refuse_unclear(typed: Iterable[str], whole: bool = False) -> None:
    """For numbers that are typed together. In a `whole` one, not even a point is surely decimal."""
    for text in sorted(unclear_numbers(typed, "" if whole else ".")):
        ways = re.sub("[.,]", "", _plain(text))
        ways += ", with no mark" if whole else f" or as {parse_number(text):.4f}"
        raise InputError(f"{text.strip()} reads two ways; write it as {ways}.")


def parse_numbers(text: str, count: int, example: str) -> list[float]:
    """`1.5,2` or, with decimal commas, `1,5;2`. `example` shows the form, for the message."""
    parts = text.split(";" if ";" in text else ",")
    refuse_unclear(parts)
    numbers = [parse_number(part) for part in parts]
    valid = [number for number in numbers if number is not None and abs(number) < 1e12]
    if len(valid) != count or len(numbers) != count:
        raise InputError(f"{text!r} is not {count} numbers; write it as {example}.")
    return valid


def as_cell(name: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@")) else name
