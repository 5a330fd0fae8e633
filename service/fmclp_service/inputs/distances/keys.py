"""Which column of a table of places the labels of a table of distances refer to."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from fmclp_service.inputs.columns.spellings import DIFFERENCES
from fmclp_service.inputs.distances.known_ids import Key, KnownIds, refers_to_counter
from fmclp_service.inputs.distances.pairs import End
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import column_flag, counted, listed, quoted

# The manual's headers and r5's, which refer to the column that is called the id.
_REFER_TO_THE_ID = ("point", "pointid", "site", "siteid", "fromid", "toid")


@dataclass(frozen=True)
class Join:
    key: Key
    rows: dict[str, int]  # by label, for those that name a row


def join(label: str, end: End, known: KnownIds, notes: Notes, key: Key | None = None) -> Join:
    """`key` is given where the other end has settled it already."""
    labels = end.labels
    key = key or _Weighing(label, end.header, labels, known, notes).choose()
    rows = {text: row for text in labels if (row := key.row(text)) is not None}
    if not rows:
        raise known.mismatch(label, labels)
    if unknown := [text for text in labels if text not in rows]:
        found = (
            f"{counted(len(unknown), 'label')} here {'is' if len(unknown) == 1 else 'are'} not among the "
            f"{known.name}: {listed(unknown, 5)}"
        )
        # While a place is not found, or not in all its rows, a further label may be its misspelt name.
        lacking, short = key.lacking(labels), _short_of_rows(end, rows)
        if lacking or short:
            beside = (
                f"nothing here names {listed(lacking, 5)}"
                if lacking
                else f"rows are missing for {listed(short, 5)}"
            )
            raise InputError(
                f"{end.place(unknown[0])}: unknown id: {found}, and {beside}. Correct the labels, or add "
                f"them to the {known.name}."
            )
        notes.warn(f"{label}: {found}. They were left out; all the {known.name} are found.")
    if key.column is not None and (respelt := [text for text in rows if key.ids[rows[text]] != text]):
        notes.warn(
            f"{label}: took {quoted(respelt[0])} for {quoted(key.ids[rows[respelt[0]]])} of the {known.name}"
            f"{f', and {len(respelt) - 1:,} more likewise' * (len(respelt) > 1)}: they differ only in "
            f"{DIFFERENCES}."
        )
    return Join(key, rows)


def _short_of_rows(end: End, found: Collection[str]) -> list[str]:
    """The labels that lack as many rows as an unknown one has, in a table that is otherwise full."""
    counts, is_found = np.bincount(end.index), np.array([label in found for label in end.labels])
    missing = np.where(is_found, counts[is_found].max() - counts, 0)
    is_full = 2 * np.count_nonzero(missing) <= is_found.sum()
    is_slip = (
        is_full
        and np.isin(counts[~is_found], missing).any()
        and 2 * np.count_nonzero(~is_found) <= is_found.sum()
    )
    return list(compress(end.labels, missing)) if is_slip else []


def _counts(key: Key) -> bool:
    numbers = set(key.ids)
    return any(numbers == set(map(str, range(first, first + len(numbers)))) for first in (0, 1))


@dataclass(frozen=True)
class _Weighing:
    label: str
    header: str
    labels: Collection[str]
    known: KnownIds
    notes: Notes

    def choose(self) -> Key:
        counts = {key: key.count(self.labels) for key in self.known.keys}
        if not any(counts.values()):
            raise self.known.mismatch(self.label, self.labels)
        best = [key for key in counts if counts[key] == max(counts.values())]
        if counts[best[0]] < len(self.labels):
            whole = [key for key in best if not key.lacking(self.labels)]
            if whole:
                return self._within(whole, counts)
            if (
                self.known.own
                or best[0].is_text
                or 2 * counts[best[0]] > min(len(self.labels), self.known.size)
            ):
                return best[0]  # and the unknown labels are reported
            raise self.known.mismatch(self.label, self.labels)
        if self._agree(best):
            return self._only(self._first(best), counts)
        return self._among(best)

    def _within(self, keys: list[Key], counts: dict[Key, int]) -> Key:
        """Of the columns that the labels hold whole, among others. Any labels from 1 up hold a count."""
        telling = [
            key
            for key in keys
            if key.is_named_by(self.header) or not (key.is_counter or (_counts(key) and not key.id_like))
        ]
        if not telling:
            raise self._refusal(keys)
        if self.known.own in telling and self.known.own and self.known.own.is_text:
            return self.known.own
        return self._only(self._first(telling), counts) if self._agree(telling) else self._among(telling)

    def _agree(self, keys: Sequence[Key]) -> bool:
        return len({tuple(map(key.row, self.labels)) for key in keys}) == 1

    def _first(self, keys: Sequence[Key]) -> Key:
        return max(keys, key=lambda key: (key is self.known.own, not key.is_counter, key.id_like))

    def _only(self, key: Key, counts: dict[Key, int]) -> Key:
        own = self.known.own
        if key is own:
            numbers = (
                []
                if key.is_text or key.is_counter or key.column is None
                else [(len(id_), id_) for id_ in key.ids]
            )
            if refers_to_counter(self.header) and numbers != sorted(numbers):
                self.notes.warn(
                    f"{self.label}: {quoted(self.header)} was joined to {self._name(key)}. If it means a map "
                    "program's count of the rows, export that column with the table."
                )
            return key
        sure = key.is_text or key.is_named_by(self.header) or (key.id_like and not key.is_counter)
        nearly_own = own is not None and 2 * counts[own] > counts[key] and not key.is_named_by(self.header)
        # Any small numbers match a count of the rows; it is telling only if they are all of its numbers.
        if nearly_own or not (sure or len(self.labels) >= self.known.size):
            raise self._refusal([key, *([own] if own and counts[own] else [])])
        (self.notes.add if sure else self.notes.warn)(
            f"{self.label}: its {self.known.name} match {self._name(key)}, so that column is their id."
        )
        return key

    def _among(self, keys: list[Key]) -> Key:
        own = self.known.own
        named = [key for key in keys if key.is_named_by(self.header)]
        # R's row names, or a rank, are no rivals of a column that is called an id.
        serious = [key for key in keys if key.id_like or (key.is_counter and key.header)]
        plain = [key for key in keys if key.header]
        by_convention = (
            [own]
            if own in keys and own and not own.is_counter and simplify(self.header) in _REFER_TO_THE_ID
            else []
        )
        for left in (named, serious, by_convention, plain):
            if left and self._agree(left):
                chosen = self._first(left)
                rival = next(key for key in keys if not self._agree([chosen, key]))
                way = f" For that, add {column_flag(self.known.name, 'id', rival.header)}." * bool(
                    rival.header
                )
                self.notes.warn(
                    f"{self.label}: its {self.known.name} were joined to {self._name(chosen)}, but would "
                    f"match {self._name(rival)} too, with another result.{way}"
                )
                return chosen
        raise self._refusal(keys)

    def _name(self, key: Key) -> str:
        assert self.known.places is not None
        assert key.column is not None
        table = self.known.places.table
        return f"column {table.column_name(key.column)} of {table.label}"

    def _refusal(self, keys: Sequence[Key]) -> InputError:
        flags = [column_flag(self.known.name, "id", key.header) for key in keys if key.header]
        way = f"Choose with {' or '.join(flags)}." if flags else "If so, give that column the header id."
        return InputError(
            f"{self.label}: its {self.known.name} ({listed(list(self.labels), 3)}) may refer to "
            f"{' or to '.join(map(self._name, keys))}, but nothing makes that sure. {way}"
        )
