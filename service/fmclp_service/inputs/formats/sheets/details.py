"""What a sheet knows beyond the values that calamine gives."""

import re
from dataclasses import dataclass, field

from fmclp_service.inputs.formats.grid import StoredNumber, Unusable

Position = tuple[int, int]  # row and column, from 0

UNCALCULATED = Unusable(
    "=…", "the formula has no stored result. Open the workbook in a spreadsheet program and save it again."
)


@dataclass
class Details:
    height: int = 0  # up to the last cell that holds anything
    width: int = 0
    hidden: set[int] = field(default_factory=set)  # rows
    errors: dict[Position, str] = field(default_factory=dict)
    formulas: set[Position] = field(default_factory=set)  # those that should give a number
    zeros_are_placeholders: bool = False  # the writer left the formulas for the next program to work out
    masks: dict[Position, str] = field(default_factory=dict)  # formats that show leading zeros

    def apply(self, rows: dict[int, list[str]]) -> None:
        for position in self.errors.keys() | self.formulas | self.masks.keys():
            number, column = position
            if number in rows or position not in self.masks:
                row = rows.setdefault(number, [])
                row += [""] * (column + 1 - len(row))
                row[column] = self._cell(position, row[column])

    def _cell(self, position: Position, cell: str) -> str:
        if error := self.errors.get(position):
            return Unusable(error, f"the cell shows the error {error}. Correct it in the workbook.")
        if position in self.formulas and (not cell or (self.zeros_are_placeholders and cell == "0")):
            return UNCALCULATED
        if position in self.masks and isinstance(cell, StoredNumber) and cell[0] != "-":
            return StoredNumber(_padded(cell, self.masks[position]), cell.value)
        return cell


def zero_mask(number_format: str) -> str | None:
    """A format that shows leading zeros, such as `00000`, `00000-000` or `000000000.00`."""
    mask = re.sub(r'[\\"]', "", number_format.partition(";")[0])
    return mask if re.fullmatch(r"00+([- ]0+)*(\.0+)?", mask) else None


def _padded(text: str, mask: str) -> str:
    whole, _, decimals = text.partition(".")
    whole_mask, _, decimals_mask = mask.partition(".")
    digits = list(whole.zfill(whole_mask.count("0")))
    shown = [digits.pop() if place == "0" else place for place in reversed(whole_mask)]
    decimals = decimals.ljust(len(decimals_mask), "0")
    return "".join(digits + shown[::-1]) + (f".{decimals}" if decimals else "")
