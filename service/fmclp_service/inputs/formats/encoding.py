"""Bytes to text, in the encodings that spreadsheets and editors save."""

import codecs
import re

from fmclp_service.inputs.errors import InputError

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


def decode(data: bytes, name: str) -> tuple[str, str]:
    """The text of the file `name`, and its encoding: UTF-8, UTF-16, UTF-32, or else Windows-1252."""
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding).lstrip("\ufeff"), encoding
        except UnicodeDecodeError as error:
            raise InputError(
                f"{name}: the file starts as {encoding} text but is damaged or cut off at byte "
                f"{error.start:,}. Save it again as UTF-8."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode().lstrip("\ufeff"), "UTF-8"
    except UnicodeDecodeError:
        return _decode_legacy(data)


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


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """Windows-1252, unless the file is UTF-8 into which a few such letters were pasted."""
    sound = data.decode(errors="ignore")
    sound_letters = len(sound) - len(sound.encode("ascii", "ignore"))
    stray_bytes = len(data) - len(sound.encode())
    if sound_letters < stray_bytes:
        return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0], "Windows-1252"
    escaped = data.decode(errors="surrogateescape")
    text = _ESCAPED_BYTE.sub(lambda byte: _WINDOWS_1252[ord(byte[0]) - 0xDC00], escaped)
    return text, "UTF-8 mixed with Windows-1252"
