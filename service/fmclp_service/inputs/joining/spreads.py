"""Crisp figures widened to triangles. What is malformed passes through, for the validator."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from fmclp_service.columns.numbers import Numbers, joined
from fmclp_service.columns.pairs import PairColumns
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.figures import clean_array


def widen_demand(draft: Draft, spread: float) -> None:
    if points := draft.columns("demand_points"):
        demand = points.numbers("demand") if "demand" in points else Numbers.of(np.ones(len(points)))
        subject = f"{flag('demand_spread')}: the demands in {draft.origin('demand_points')}"
        draft.document["demand_points"] = points.changing(demand=_widened(demand, spread, subject))


def widen_distances(draft: Draft, spread: float, origin: str) -> None:
    subject = f"{flag('distance_spread')}: the distances in {origin}"

    def of_json(values: list[Any]) -> list[Any]:
        widened = _widened(Numbers.of_json(values), spread, subject).as_json()
        return [new if isinstance(new, list) else old for new, old in zip(widened, values, strict=True)]

    measured = {"metric": "haversine" if draft.has("lat", "demand_points") else "euclidean"}
    match distances := draft.document.get("distances", measured):
        case {"pairs": PairColumns() as pairs}:
            widened: dict[str, Any] = {
                "pairs": replace(pairs, distances=_widened(pairs.distances, spread, subject))
            }
        case {"pairs": [*triples]} if all(isinstance(it, list) and len(it) == 3 for it in triples):
            values = of_json([pair[2] for pair in triples])
            widened = {"pairs": [[*pair[:2], value] for pair, value in zip(triples, values, strict=True)]}
        case {"matrix": [*rows]} if all(isinstance(row, list) for row in rows):
            cells = iter(of_json(joined(rows)))
            widened = {"matrix": [list(islice(cells, len(row))) for row in rows]}
        case {"metric": _}:
            if "spread" in distances:
                draft.notes.add(f"{flag('distance_spread')} replaces the spread of the instance.")
            widened = {"spread": spread}
        case _:
            return
    draft.document["distances"] = distances | widened


def _widened(numbers: Numbers, spread: float, subject: str) -> Numbers:
    if numbers.width > 1:
        raise InputError(f"{subject} are fuzzy already. Leave out the spread, or give single values.")
    values = numbers.likely
    is_sound = (values >= 0) & (values < 1e300)
    sound = values[is_sound]
    # Rounding must not carry an end past a value that has more digits.
    low = np.minimum(clean_array(sound * round(1 - spread, 15), 15), sound)
    high = np.maximum(clean_array(sound * round(1 + spread, 15), 15), sound)
    widened, rest = Numbers.of(np.column_stack([low, sound, high])), numbers.among(~is_sound)
    return Numbers(len(numbers), widened.spread_over(is_sound).blocks + rest.spread_over(~is_sound).blocks)
