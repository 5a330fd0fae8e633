"""A header or a name without what does not change its meaning."""

import re
import unicodedata

END_WORDS = {
    "low": ("low", "lo", "lower", "lowest", "min"),
    "high": ("high", "hi", "upper", "highest", "max", "hig"),  # a Shapefile cuts demand_high short
}

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_RATE = re.compile(r"%|percent|density|(per |/) ?(sq|km|mi|ha|hect|acre|1)")


def simplify(header: str) -> str:
    """`Demand (low)` is `demandlow`; `Población (2020)` and `Cost [€]` lose accents and brackets."""
    text = unicodedata.normalize("NFKD", header[:200].casefold()).casefold()
    text = _BRACKETS.sub(lambda inside: inside[1] if _changes_meaning(inside[1]) else "", text)
    return re.sub(r"[^\w%]|_", "", text)


def _changes_meaning(remark: str) -> bool:
    return bool(_RATE.search(remark)) or any(remark.strip() in words for words in END_WORDS.values())
