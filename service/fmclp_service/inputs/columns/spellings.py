"""Ids that are one id, spelt by two programs or two hands."""

import re
import unicodedata
from collections.abc import Iterable

DIFFERENCES = "letter case, accents, width, punctuation or leading zeros"

_NUMBER = re.compile(r"(\d+)(?:\.(\d*))?", re.ASCII)
_SHORTENED_BY_R = re.compile(r"\d(\.\d{1,3})?[eE]\+0\d")  # 100000 is 1e+05
_ACCENT = re.compile("[\u0300-\u036f]")
# Marks between two digits tell `1-11` from `11-1`, and so does a sign.
_IDLE_MARKS = re.compile(r"(?<=[^\d\s_.,'’()/-])[\s_.,'’()/-]+|(?<=\d)[\s_.,'’()/-]++(?!\d)")


def folded(label: str) -> str:
    """What is left of an id without DIFFERENCES, and without the `.0` that pandas gives whole numbers."""
    if not label.isascii():
        label = _ACCENT.sub("", unicodedata.normalize("NFKD", label)).replace("–", "-")
    if _SHORTENED_BY_R.fullmatch(label) and float(label).is_integer():
        label = f"{float(label):.0f}"
    if number := _NUMBER.fullmatch(label):
        return f"{number[1].lstrip('0') or 0}.{(number[2] or '').rstrip('0')}"
    return label.casefold() if label.isalnum() else _IDLE_MARKS.sub("", label.casefold())


def spelt_alike(labels: Iterable[str]) -> list[list[str]]:
    """The groups of labels that differ in nothing else."""
    groups: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        groups.setdefault(folded(label), []).append(label)
    return [group for group in groups.values() if len(group) > 1]
