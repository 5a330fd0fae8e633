"""Whether text that was read as Windows-1252 really is that, and what else it may be.

No detector can tell code pages apart on a few names. So another is taken only if the headers prove it;
otherwise the user is shown the choices.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from fmclp_service.inputs.formats.text.encoding import WESTERN, Decoded
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import flag, listed, quoted

_OTHERS = (
    *("cp1250", "cp1251", "cp932", "gbk", "cp949", "cp950", "cp1254", "cp1257", "cp1253", "cp1255"),
    *("cp1256", "cp874", "cp850", "mac_roman", "iso8859-2", "koi8-r", "cp866", "euc_jp"),
)
_ALPHABETS = (
    *("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúñü", "áàâãçéêíóôõúü", "àèéìíòóù", "àçèéíïòóúü"),
    *("åäöéšž", "æøåéüô", "áðéíóúýþæöø", "äöõüšž", "áâéèêëíïóôöúûü"),
)
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_LETTER = "[A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœŸ]"
# What Western words lack, and the letters of other code pages give when they are read as Western.
_ODD = re.compile(
    rf"[\x80-\x9f]|[£¥¢¤¦§¨¬¯±¶¸¹¼½¾×÷ƒ†‡ˆ‰‹›˜‚]{_LETTER}|{_LETTER}[£¥¢¤¦§¨¬¯±¶¸¹¼¾¿¡÷ƒˆ‰˜‚„]"
    rf"|{_LETTER}[³ªº”…µ]{_LETTER}|[a-z]{{2}}³|[^\x00-\x7f\xa0]{{4}}|^[À-ÿ]{{2,}}$"
    r"|[a-z][À-ÖØ-ÞŠŽŒŸ](?![a-z])|[a-z]{2}[À-ÖØ-ÞŠŽŒŸ]|^Ÿ|[a-z]Ÿ"
    r"|ì[b-df-hj-kp-qtvz]|[èÈ][aeiouáíéýk]|ñ[b-df-hj-np-tv-z]|[œŒ][b-df-hjkmnp-tv-z]|ø[íá]|ø[eií]$"
)
_SAMPLE_LENGTH = 1 << 18
_ODD_SHARE = 0.15


def settle_code_page(
    name: str, data: bytes, decoded: Decoded, notes: Notes, fit: Callable[[str], int] = lambda _: 0
) -> tuple[Decoded, str]:
    """The text, and the refusal that is due if any of it beyond ASCII is used. `fit` scores a text."""
    if not decoded.guessed:
        return decoded, ""
    found = (word[0] for word in _WORD.finditer(decoded.text) if not word[0].isascii())
    words = list(dict.fromkeys(islice(found, 5000)))
    letters = _accented("".join(words))
    # Turkish read as Western has the consonants of Icelandic without its vowels.
    false_icelandic = bool(letters & set("ðþý")) and not letters & set("áíóúæø")
    odd = [word for word in words if _is_odd(word) or (false_icelandic and _accented(word) & set("ðþý"))]
    if decoded.encoding != WESTERN or len(odd) <= _ODD_SHARE * len(words):
        plain = decoded.encoding == WESTERN and not odd and _is_one_language(letters)
        (notes.add if plain else notes.warn)(
            f"{name}: read as {decoded.encoding}, which gives {listed(odd or words, 3)}. "
            f"If names look wrong, give the code page with {flag('encoding', ...)}."
        )
        return decoded, ""
    texts = _readings(data)
    fits = {page: fit(text) for page, text in texts.items()}
    best = [page for page in fits if fits[page] == max(fits.values()) > fit(decoded.text)]
    if len({texts[page] for page in best}) == 1:
        return Decoded(texts[best[0]], best[0]), ""
    return decoded, _refusal(name, data, {page: texts[page] for page in best} or texts)


def _accented(text: str) -> set[str]:
    return {letter for letter in text.lower() if letter.isalpha() and "¿" < letter != "ƒ"}


def _is_one_language(letters: set[str]) -> bool:
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS)


def _is_odd(word: str) -> bool:
    return _ODD.search(word) is not None or not _is_one_language(_accented(word))


def _readings(data: bytes) -> dict[str, str]:
    texts = {}
    for page in _OTHERS:
        with suppress(UnicodeDecodeError):
            texts[page] = data.decode(page)
    return texts


def _refusal(name: str, data: bytes, texts: dict[str, str]) -> str:
    from charset_normalizer import from_bytes

    foreign = b" ".join(re.findall(rb"[^,;\t\r\n\d]*[\x80-\xff][^,;\t\r\n]*", data[:_SAMPLE_LENGTH]))
    likely = [match.encoding.replace("_", "-") for match in from_bytes(foreign, cp_isolation=list(texts))]
    pages = sorted(texts, key=lambda page: [*likely, page.replace("_", "-")].index(page.replace("_", "-")))
    shown: dict[str, str] = {}
    for page in pages:
        words = (word[0] for word in _WORD.finditer(texts[page]) if not word[0].isascii())
        shown.setdefault(" ".join(islice(words, 2)), page)
    choices = ", ".join(f"{page} gives {quoted(words, 24)}" for words, page in islice(shown.items(), 6))
    return (
        f"{name}: the text is neither UTF-8 nor, by its looks, {WESTERN}. Give its code page with "
        f"{flag('encoding', 'NAME')}: {choices}. If it is {WESTERN} after all, give "
        f"{flag('encoding', 'cp1252')}."
    )
