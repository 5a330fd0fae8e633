"""Figures and ids as the commands write them."""

from collections.abc import Sequence

from fmclp_service.outputs.account.wording import percent

MOST_SITES = 60


def fuzzy(values: Sequence[float] | None) -> str:
    parts = [f"{value:,.15g}" for value in values or ()]
    return parts[0] if len(set(parts)) == 1 else " / ".join(parts)


def likely_share(shares: Sequence[float]) -> str:
    return percent((shares[(len(shares) - 1) // 2] + shares[len(shares) // 2]) / 2)


def cases(components: int) -> str:
    """The heading for figures that are true scenarios, and for no others."""
    return "worst / likely / best" if components == 3 else "worst to best case"


def some_ids(ids: Sequence[object], most: int = MOST_SITES) -> str:
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return ", ".join(map(str, ids[:most])) + more or "none"
