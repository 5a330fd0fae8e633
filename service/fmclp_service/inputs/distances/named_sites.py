"""The sites that a table of distances names, where no other table lists them."""

from collections import Counter

from fmclp_service.inputs.columns.spellings import DIFFERENCES, folded, spelt_alike
from fmclp_service.inputs.distances.pairs import Pairs
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import flag, quoted


def site_names(pairs: Pairs, notes: Notes) -> dict[str, str]:
    """From each label to its site. Two spellings are one site unless some point has two distances to them."""
    names = {label: label for label in pairs.sites.labels}
    groups = spelt_alike(names)
    if not groups:
        return names
    sites = [pairs.sites.labels[site] for site in pairs.sites.index.tolist()]
    counts = Counter(sites)
    reached: dict[str, dict[int, object]] = {label: {} for group in groups for label in group}
    for point, site, distance in zip(
        pairs.points.index.tolist(), sites, pairs.distances.as_json(), strict=True
    ):
        if site in reached and distance is not None:
            reached[site][point] = distance
    merged, apart = [], []
    for group in groups:
        together = {point: distance for label in group for point, distance in reached[label].items()}
        differ = any(together[point] != far for label in group for point, far in reached[label].items())
        # 1.1 and 1.10 are one number, but may well be two sites.
        decimal = folded(group[0]).partition(".")[2].isdecimal() and folded(group[0])[0].isdecimal()
        if differ or decimal:
            apart.append(group)
        else:
            merged.append(group)
            names |= dict.fromkeys(group, max(group, key=counts.__getitem__))
    for found, reading in (
        (merged, f"one site. If they are two, list the sites with {flag('sites', ...)}"),
        (apart, "two sites. If they are one, write it in one way"),
    ):
        if found:
            more = f" The same goes for {len(found) - 1:,} more." * (len(found) > 1)
            notes.warn(
                f"{pairs.label}: {quoted(found[0][0])} and {quoted(found[0][1])} differ only in "
                f"{DIFFERENCES}, and were read as {reading}.{more}"
            )
    return names
