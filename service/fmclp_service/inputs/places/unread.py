"""Columns of figures that went unread while a demand or a cost is missing, the likeliest first."""

import re

import numpy as np

from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import is_figure
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import (
    COORDINATES,
    COUNTER,
    ID_WORDS,
    LAST_ID_WORDS,
    any_of,
    is_known,
)
from fmclp_service.inputs.formats.grid import HEAD_ROWS, cell_at
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import words_of
from fmclp_service.inputs.wording import column_flag, listed

_SPEAKS_OF = {
    "demand": re.compile(
        "pop|demand|inhab|resident|people|person|household|hh|dwelling|calls|patient|customer|pupil|student"
        f"|children|cases|incident|visit|orders|jobs|{any_of(languages.POPULATION)}|{any_of(languages.DEMAND)}"
    ),
    "cost": re.compile(
        "[ck]ost|price|preis|prix|precio|cout|custo|rent|miete|loyer|capex|invest|eur|usd|gbp"
    ),
}
_NO_AMOUNT = re.compile(
    "%|pct|percent|share|rate|ratio|dens|dicht|rank|scale|class|level|zoom|type|median|mean|avg|change|growth"
    "|area|flache|superfic|surface|aland|awater|elev|alti|height|length|zip|postal|phone|moe|margin"
)
_A_PART = re.compile("male|wom[ae]n|men$|min$|under|over|aged")
_YEAR = re.compile(r"(?:19|20)\d\d")
_DECIMALS = re.compile(r"[.,](?!\d{3}(?:[.,]|$))\d*$")


def note_counting_one(table: Table, wanted: Wanted, field: str) -> None:
    """For a demand or a cost that no column gives."""
    effect = {"demand": "every point counts as a demand of 1", "cost": "every site costs 1"}[field]
    unread = [] if field in wanted.choices else _unread_figures(table, wanted.table, field)
    if not unread:
        table.note(f"no {field} column, so {effect}. To name one: {column_flag(wanted.table, field)}.")
        return
    table.check_legible(unread)
    flags = " or ".join(column_flag(wanted.table, field, header) for header in unread[:4])
    table.warn(
        f"{effect}, while the figures under {listed(unread, 6)} went unread. If they are the {field}, add "
        f"{flags}; if not, {column_flag(wanted.table, field, '')} says so."
    )


def _unread_figures(table: Table, name: str, field: str) -> list[str]:
    columns = [
        column
        for column, header in enumerate(table.header)
        if column not in table.columns.values()
        and not COUNTER.fullmatch(simplify(header))
        and not any(is_known(name, other, header) for other in ("id", *COORDINATES))
        and ID_WORDS.isdisjoint(words_of(header))
        and LAST_ID_WORDS.isdisjoint(words_of(header)[1:][-1:])
        and table.holds_figures(column, field)
    ]
    columns.sort(key=lambda column: _likeness(table, column, field), reverse=True)
    return [table.header[column] for column in columns]


def _likeness(table: Table, column: int, field: str) -> tuple[int, int, float]:
    """By the header and the cells; among equals the latest year, and then the largest figures."""
    name = simplify(table.header[column])
    cells = [cell for row in table.rows[:HEAD_ROWS] if is_figure(cell := cell_at(row, column))]
    wholes = [re.sub(r"\D", "", _DECIMALS.sub("", cell))[:15] or "0" for cell in cells]
    sizes = np.array(wholes, dtype=float)
    signs = (
        4 * bool(_SPEAKS_OF[field].search(name)),
        -5 * bool(_NO_AMOUNT.search(name)),
        -bool(_A_PART.search(name)),
        -3 * any(cell[0] in "-−" for cell in cells),
        -3 * any(len(whole) > 1 and whole[0] == "0" for whole in wholes),  # a code
        -any(_DECIMALS.search(cell.removesuffix(".0")) for cell in cells),
        -(2 * len(set(cells)) <= len(cells)),
        -2 * bool(sizes.max() < 1.5 * sizes.min()),  # amounts differ widely, as years and codes do not
    )
    return sum(signs), max(map(int, _YEAR.findall(name)), default=0), float(np.median(sizes))
