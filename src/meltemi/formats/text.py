"""Reading a user's text file, however it was saved."""

import codecs
from pathlib import Path

from meltemi.errors import InputError

MOST_BYTES = 20_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", "\N{NO-BREAK SPACE}": " ", "\x1a": None})


def read_text(path: Path) -> str:
    """The file's text, with Unix line ends."""
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(raw) > MOST_BYTES:
        raise InputError(f"{path}: is over {MOST_BYTES // 10**6} MB; is it the right file?")
    text = _decoded(raw)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save it as CSV or plain text")
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_PLAIN)


def _decoded(raw: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    for encoding, high_bytes in (("utf-16-le", raw[1::2]), ("utf-16-be", raw[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return raw.decode(encoding, errors="replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Some code page. Numbers and keys are ASCII in all of them.
        return raw.decode("cp1252", errors="replace")
