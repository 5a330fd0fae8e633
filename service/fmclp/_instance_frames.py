"""The points, the sites and the pairs as data frames, to and from columns. A triangle takes three columns."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from fmclp._errors import refusal
from fmclp_client._bodies import encode, widened
from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.pairs import Ends, PairColumns
from fmclp_service.columns.places import Columns, Values
from fmclp_service.fields.kinds import FuzzyNumber, Number
from fmclp_service.fields.rows import ROWS
from fmclp_service.inputs.columns.vocabulary import with_ends
from fmclp_worker.model.fuzzy import TRIANGLE


def pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("Data frames need pandas: pip install pandas") from error
    return pandas


def frame_of(name: str, part: Any) -> Any:
    """`part` is valid: columns, or JSON rows."""
    if name == "pairs":
        pairs = part if isinstance(part, PairColumns) else PairColumns.of_json(part)
        values: Mapping[str, Values] = {
            "point": pairs.points.as_json(),
            "site": pairs.sites.as_json(),
            "distance": pairs.distances,
        }
    else:
        values = (part if isinstance(part, Columns) else Columns.of_json(part, ROWS[name])).values
    columns: dict[str, Any] = {}
    for field, column in values.items():
        if not isinstance(column, Numbers):
            # Beside a missing value, pandas would turn whole-number labels into floats.
            columns[field] = pandas().Series(list(column), dtype=object if None in column else None)
        elif column.width == 3:
            columns |= zip(with_ends(field), column.lifted(TRIANGLE).T, strict=True)
        else:
            columns[field] = column.likely if column.width == 1 else column.as_json()
    return pandas().DataFrame(columns)


def columns_of(name: str, frame: Any) -> Columns | PairColumns:
    if name == "pairs":
        if len(frame.columns) not in (3, 5):
            raise refusal(
                "A frame of pairs has the point, the site, and the distance in one column or in three."
            )
        ends = (frame.iloc[:, at].factorize(use_na_sentinel=False) for at in range(2))
        points, sites = (Ends(_plain(ids), index) for index, ids in ends)
        distances = _numbers(frame.iloc[:, 2:], open_ended=True)
        if not distances.present.all():
            raise refusal(
                f"The pair at position {distances.present.argmin()} has no distance. Drop such rows."
            )
        return PairColumns(points, sites, distances)
    if frame.index.name == "id" and "id" not in frame.columns:
        frame = frame.reset_index()
    values: dict[str, Values] = {}
    unread = dict.fromkeys(frame.columns)
    for field, declared in ROWS[name].items():
        if field in unread and isinstance(declared.kind, Number | FuzzyNumber):
            parts = with_ends(field) if unread.keys() >= set(with_ends(field)) else (field,)
            values[field] = _numbers(frame[list(parts)])
            unread = {label: None for label in unread if label not in parts}
    return Columns(len(frame), values | {str(label): _plain(frame[label]) for label in unread})


def _numbers(frame: Any, open_ended: bool = False) -> Numbers:
    if all(dtype.kind in "iuf" for dtype in frame.dtypes):
        return Numbers.of(
            np.column_stack([widened(it).to_numpy(float, na_value=np.nan) for _, it in frame.items()])
        )
    columns = [_plain(column) for _, column in frame.items()]
    values = list(map(list, zip(*columns, strict=True))) if columns[1:] else columns[0]
    present = np.array([value is not None for value in values], dtype=bool)
    return Numbers.of_json([it for it in values if it is not None], open_ended).spread_over(present)


def _plain(column: Any) -> list[Any]:
    """JSON values, with None for an empty cell."""
    values: list[Any] = column.tolist()
    for row in np.flatnonzero(column.isna()).tolist():
        values[row] = None
    is_plain = set(map(type, values)) <= {str, int, bool, type(None)}
    return values if is_plain else list(json.loads(encode({"values": values}))["values"])
