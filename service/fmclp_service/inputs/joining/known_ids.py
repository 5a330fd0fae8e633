"""The ids of the points and sites, which tell which way round a table of distances is."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.wording import column_flag, listed


@dataclass(frozen=True, eq=False)
class KnownIds:
    name: str  # "points" or "sites"
    ids: dict[str, None]  # in the order given
    table: Table | None = None  # None if they come from JSON

    def count(self, labels: Collection[str]) -> int:
        return sum(label in self.ids for label in labels)

    def share(self, labels: Collection[str]) -> float:
        return self.count(labels) / max(len(labels), 1)

    def mismatch(self, place: str, candidates: Sequence[Collection[str]]) -> InputError:
        """None of the sets of labels in `candidates` has any of these ids."""
        return InputError(
            f"{place}: nothing here matches the ids of the {self.name}, which are "
            f"{listed(list(self.ids), 3)}. {self._advice(candidates)}"
        )

    def _advice(self, candidates: Sequence[Collection[str]]) -> str:
        table = self.table
        for labels in candidates:
            for column, header in enumerate(table.header if table else ()):
                if table and header and 2 * len(set(table.cells(column)).intersection(labels)) > len(labels):
                    flag = column_flag(self.name, "id", header)
                    return f"Column {table.column_name(column)} of {table.label} does match: add {flag}."
        bare = {known.lstrip("0") for known in self.ids}
        if any(label.lstrip("0") in bare for labels in candidates for label in labels):
            return "They differ in leading zeros, which count. Write the ids alike in both files."
        return f"Name the {self.name} by the same ids in both files."


@dataclass(frozen=True, eq=False)
class Known:
    points: KnownIds
    sites: KnownIds | None  # None if the distances are to name them

    def share(self, labels: Collection[str]) -> float:
        return max(self.points.share(labels), self.sites.share(labels) if self.sites else 0)

    def merit(self, point_labels: Collection[str], site_labels: Collection[str]) -> tuple[float, int]:
        """How well two sets of labels serve as the points and the sites."""
        site_share = self.sites.share(site_labels) if self.sites else 0
        return self.points.share(point_labels) + site_share, self.points.count(point_labels)

    def check(self, place: str, point_labels: Collection[str], site_labels: Collection[str]) -> None:
        """Refuse labels that miss altogether. A single unknown id is for the validator to report."""
        if not self.points.count(point_labels):
            raise self.points.mismatch(place, [point_labels, site_labels])
        if self.sites and not self.sites.count(site_labels):
            raise self.sites.mismatch(place, [site_labels])
