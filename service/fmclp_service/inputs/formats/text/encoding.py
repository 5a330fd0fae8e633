"""Bytes to text, in the encodings that spreadsheets and editors save."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.wording import flag, quoted

WESTERN = "Windows-1252"

# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
# Windows reads the five bytes that its code page leaves open as the characters of the same number.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
# Fewer letters than this may be sound UTF-8 by chance.
_PROOF_OF_UTF8 = 4


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    guessed: bool = False  # for want of anything better


def check_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f"{flag('encoding')}: {quoted(name)} is not a known code page. Write a name such as utf-8, "
            "cp1250, cp1251, shift_jis or gbk."
        ) from None
    return name


def decode(data: bytes, name: str, chosen: str | None = None) -> Decoded:
    """The text of the file `name`. What shows itself to be Unicode is that, whatever is `chosen`."""
    if encoding := _wide_encoding(data):
        try:
            return Decoded(data.decode(encoding).lstrip("\ufeff"), encoding)
        except UnicodeDecodeError as error:
            raise InputError(
                f"{name}: the file starts as {encoding} text but is damaged or cut off at byte "
                f"{error.start:,}. Save it again as UTF-8."
            ) from None
    marked, data = data.startswith(codecs.BOM_UTF8), data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        text = data.decode().lstrip("\ufeff")
        if not chosen or marked or len(text) - len(text.encode("ascii", "ignore")) >= _PROOF_OF_UTF8:
            return Decoded(text, "UTF-8")
    if not chosen:
        return _decode_legacy(data)
    try:
        return Decoded(data.decode(chosen), chosen)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {chosen} text. Give another {flag('encoding', ...)}."
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit, separator and Latin letter.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 8, 4 * min(even, odd)):
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def _decode_legacy(data: bytes) -> Decoded:
    """Windows-1252, unless the file is UTF-8 into which a few such letters were pasted."""
    sound = data.decode(errors="ignore")
    sound_letters = len(sound) - len(sound.encode("ascii", "ignore"))
    stray_bytes = len(data) - len(sound.encode())
    if sound_letters < stray_bytes:
        return Decoded(codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0], WESTERN, guessed=True)
    escaped = data.decode(errors="surrogateescape")
    text = _ESCAPED_BYTE.sub(lambda byte: _WINDOWS_1252[ord(byte[0]) - 0xDC00], escaped)
    return Decoded(text, f"UTF-8 mixed with {WESTERN}", guessed=True)
