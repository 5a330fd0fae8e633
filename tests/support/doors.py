"""One solve through every door, each held to the figures of the JSON as far as it shows their digits."""

import csv
import html
import json
import re

import numpy as np
import pandas
import pyogrio
import pytest

from fmclp_worker.model.options import LIMITS
from tests.service.cli.running import run
from tests.service.outputs.report.pages import data_of, text_of

FIGURE = re.compile(r"(?<![\w.])-?\d[\d,]*(?:\.(\d+))?(?:e([+-]\d+))?(%?)")
FORMATS = ("xlsx", "gpkg", "csv", "geojson", "json")


def assert_states(text, values):
    """A figure stands for several that read alike. A share may be rounded either way."""
    shown = list(FIGURE.finditer(text))
    assert shown, text
    for figure, value in zip(shown * len(values) if len(shown) == 1 else shown, values, strict=True):
        last_digit = 10.0 ** (int(figure[2] or 0) - len(figure[1] or ""))
        stated = float(figure[0].rstrip("%").replace(",", ""))
        assert abs(stated - value * (100 if figure[3] else 1)) <= last_digit * (
            1.001 if figure[3] else 0.501
        ), text


def tables_in(text):
    """Those of the terminal or the SDK, by their first heading, as rows by heading."""
    tables, lines = {}, text.splitlines()
    for at, line in enumerate(lines):
        if re.match(r"(plan|max.sites|max.vehicles|budget|add|move|close|order|region)   ", line):
            heads = list(re.finditer(r"\S+(?: \S+)*", line))
            spans = [
                slice(head.start(), after and after.start())
                for head, after in zip(heads, [*heads[1:], None], strict=True)
            ]
            rows = tables[heads[0][0].replace("max ", "max_")] = []
            for row in lines[at + 1 :]:
                if row[: spans[1].start][-3:] != "   " or re.match(r"plan   ", row):
                    break
                rows.append({head[0]: row[span].strip() for head, span in zip(heads, spans, strict=True)})
    return tables


def largest_gap(values, bounds):
    return max((bound - value) / (bound or 1) for value, bound in zip(values, bounds, strict=True))


def spread(table, field):
    """The columns of a fuzzy figure, as rows × K."""
    return table.filter(regex=rf"^{field}(_(low|high).*)?$").to_numpy(dtype=float)


def assert_columns(table, rows, *fields):
    for field in fields:
        stated = spread(table, field)
        missing = [None] * stated.shape[1]
        given = np.array(
            [missing if row.get(field) is None else np.ravel(row[field]) for row in rows], dtype=float
        )
        np.testing.assert_allclose(stated, given.reshape(stated.shape), rtol=1e-14, err_msg=field)


class Doors:
    def __init__(self, folder, *arguments):
        self.folder = folder
        exports = [word for ending in FORMATS for word in ("--export", folder / f"plan.{ending}")]
        self.terminal = run("solve", *arguments, "--report", folder / "plan.html", *exports).stdout
        self.page = (folder / "plan.html").read_text()
        self.result = json.loads(run("solve", *arguments, "--json").stdout)
        self.detail = json.loads((folder / "plan.json").read_text())
        self.vehicles = dict(zip(self.detail["open_sites"], self.detail.get("vehicles", ()), strict=False))
        self.likely = (len(self.result["total_demand"]) - 1) // 2
        self.plans = [self.result | plan for plan in self.result["solutions"]]
        self.steps = [step | (step["solution"] or {}) for step in self.result.get("curve", ())]

    def check(self):
        self.check_text(self.terminal, self.new_sites)
        self.check_report()
        book = pandas.read_excel(self.folder / "plan.xlsx", sheet_name=None, engine="openpyxl")
        self.check_tables(book | {"open_sites": book["open sites"]})
        package = self.folder / "plan.gpkg"
        self.check_tables(
            {name: pyogrio.read_dataframe(package, name) for name, _ in pyogrio.list_layers(package)}
        )
        features = pandas.DataFrame(
            it["properties"] for it in json.loads((self.folder / "plan.geojson").read_text())["features"]
        )
        self.check_points(features[features.kind == "demand_point"])
        self.check_points(pandas.read_csv(self.folder / "plan.csv", quoting=csv.QUOTE_MINIMAL))

    def check_python(self, result, detail):
        assert result.to_dict() | {"seconds": 0} == self.result | {"seconds": 0}
        assert detail.to_dict() == self.detail
        self.check_text(f"{result}\n{detail}", self.detail["sites"])
        frames = {
            "plans": result.to_frame(),
            "points": detail.to_frame(),
            "open_sites": detail.to_frame("sites"),
        }
        frames |= {"regions": detail.to_frame("regions")} if detail.regions else {}
        self.check_tables(frames | ({"curve": result.to_frame("curve")} if result.curve else {}))

    def check_text(self, text, sites):
        tables = tables_in(text)
        assert tables["plan"]
        for row in tables["plan"]:
            self.check_row(row, self.plans[int(row["plan"]) - 1])
        rows = next((tables[name] for name in LIMITS if name in tables), [])
        for row, step in self.beside_steps(rows):
            if step["solution"]:
                self.check_row(row, step)
        for row, site in zip(tables.get("order", ()), sites, strict=False):
            assert re.split(r" [(×]", row["site"])[0] == str(site["site"])
            if "vehicles" in row:
                assert_states(row["vehicles"], [self.vehicles[site["site"]]])
            assert_states(row.get("adds") or row["gain"], site["gain"])
            assert_states(row.get("lost without it") or row["loss"], site["loss"])
        for row, region in zip(tables.get("region", ()), self.detail.get("regions", ()), strict=False):
            assert_states(row["share"], region["covered_share"])

    @property
    def new_sites(self):
        return [it for it in self.detail["sites"] if it["site"] in self.detail.get("added", [it["site"]])]

    def beside_steps(self, rows):
        """Steps that lie before today may be left out."""
        skipped = len(self.steps) - len(rows)
        assert all(step["status"] == "infeasible" for step in self.steps[:skipped])
        return zip(rows, self.steps[skipped:], strict=True)

    def check_row(self, row, plan):
        by_case = next(
            (cell for name, cell in row.items() if re.match("(expected cover: )?worst", name)), None
        )
        assert_states(row.get("covered demand") or row.get("expected cover", by_case), plan["covered_demand"])
        adds, shares = plan.get("adds"), plan["covered_share"]
        figures = {
            "ideal point": plan["ideal_point"],
            "adds": adds,
            "likely adds": adds and [adds[self.likely]],
            "cost": plan["cost"],
            "vehicles": [sum(plan.get("vehicles", ()))],
            "change": plan.get("change"),
            "against today": plan.get("change"),
            "share": sorted({shares[self.likely], shares[-1 - self.likely]}),
            "gives up": [largest_gap(plan["covered_demand"], plan["ideal_point"])],
            "unproven": [largest_gap(plan["ideal_point"], plan["ideal_bound"])],
        }
        for name, values in figures.items():
            if row.get(name):
                assert_states(row[name], values)
        if by_case:
            assert_states(by_case, plan["scenario_demand"])
        assert (row["proven"] != "not yet") == plan["proven_pareto"]

    def check_report(self):
        data, first = data_of(self.page), self.plans[0]
        last = len(first["covered_demand"]) - 1
        shown = (
            sorted({0, self.likely, last - self.likely, last}) if len(data["cases"]) > 1 else [self.likely]
        )

        def some(values):
            return pytest.approx([values[k] for k in shown], rel=1e-6)

        for choice, plan in zip(data["choices"], self.plans, strict=False):
            assert (choice["demand"], choice["proven"]) == (
                some(plan["covered_demand"]),
                plan["proven_pareto"],
            )
        names, drawn = [row[0] for row in data["sites"]["rows"]], data["choices"][0]["detail"]
        assert [names[index] for index in drawn["closed"]] == list(map(str, first.get("closed", ())))
        in_order = sorted(drawn["sites"], key=lambda row: row[1])
        for (index, _, others, *figures), site in zip(in_order, self.detail["sites"], strict=True):
            assert (names[index], figures[: len(shown)]) == (str(site["site"]), some(site["gain"]))
            assert [(names[other], change) for other, change in others] == [
                (str(it["site"]), pytest.approx(it["change"][self.likely])) for it in site["alternatives"]
            ]
        assert dict(
            zip((names[row[0]] for row in drawn["sites"]), drawn.get("vehicles", ()), strict=False)
        ) == {str(site): count for site, count in self.vehicles.items()}
        assert self.terminal.partition("\n")[0] == text_of(self.page, "answer")
        if told := re.search(
            r"Cover is lost for (?:an expected )?(?:a )?(?:demand of )?(\S+\d|\d)", self.terminal
        ):
            assert_states(told[1], [self.detail["no_longer_covered"][self.likely]])
            assert told[0] in text_of(self.page, "losses")
        if self.steps:
            self.check_curve(re.search(r'<table id="steps".*?</table>', self.page, re.DOTALL)[0], data)
        verdict = text_of(self.page, "verdict")
        if told := re.search(r"gives up at most (\S+%)", verdict):
            assert_states(told[1], [largest_gap(first["covered_demand"], first["ideal_point"])])
        if told := re.search(r"(\S+%) is unproven", verdict):
            assert_states(told[1], [largest_gap(first["ideal_point"], first["ideal_bound"])])
        if "target" in self.result:
            assert re.search("To cover .*", self.terminal)[0] in verdict
        if told := re.search(
            r"(?:A|An expected) demand of (\S+) \(\S+\) at (?:(\S+) points?\b(?! covered))?",
            text_of(self.page, "left-out"),
        ):
            assert_states(
                told[1], [self.result["total_demand"][self.likely] - first["covered_demand"][self.likely]]
            )
            assert_states(told[2] or "0", [len(self.detail["assignments"]) - first["covered_points"]])

    def check_curve(self, table, data):
        head, *rows = (
            [
                html.unescape(re.sub("<small.*?</small>|<.*?>", "", cell)).strip()
                for cell in re.findall("<t[hd].*?>(.*?)</t[hd]>", row, re.DOTALL)
            ]
            for row in re.findall("<tr.*?>(.*?)</tr>", table, re.DOTALL)
        )
        if rows[0][0] == "Today":
            assert_states(rows.pop(0)[1], self.result["today"]["covered_demand"][:1])
        for (cells, step), drawn in zip(self.beside_steps(rows), data["steps"], strict=True):
            assert drawn["adds"] == (step["adds"] and step["adds"][self.likely])
            if step["solution"]:
                row = {name.lower(): cell for name, cell in zip(head, cells, strict=True)}
                row["likely adds"], row["proven"] = row.pop("adds"), row.get("proven", "Pareto")
                if change := row.pop("against today", None):
                    assert_states(change, [step["change"][self.likely]])
                covered = step["covered_demand"]
                assert_states(cells[1], covered[:1])
                assert_states(cells[len(data["cases"])], covered[-1:])
                self.check_row(row | {"covered demand": " ".join(map(repr, covered))}, step)

    def check_tables(self, tables):
        of_a_plan = (
            "covered_demand",
            "scenario_demand",
            "covered_share",
            "cost",
            "covered_points",
            "shortfall",
            *["change"] * ("today" in self.result),
        )
        assert_columns(tables["plans"], self.plans, *of_a_plan, "proven_pareto")
        assert_columns(tables["open_sites"], self.detail["sites"], "gain", "loss")
        if self.vehicles:
            assert list(tables["open_sites"].vehicles) == [
                self.vehicles[it["site"]] for it in self.detail["sites"]
            ]
        if "covered_twice" in "".join(tables["plans"]):
            assert_columns(tables["plans"][:1], [self.detail], "covered_twice")
        if self.steps:
            assert_columns(tables["curve"], self.steps, *of_a_plan, "ideal_point", "ideal_bound", "adds")
        if "regions" in self.detail:
            assert_columns(tables["regions"], self.detail["regions"], "covered_demand", "covered_share")
        if "today" in tables:
            assert_columns(tables["today"], [self.detail["today"]], "covered_demand", "scenario_demand")
            assert_columns(tables["today"], [self.detail], "newly_covered", "no_longer_covered")
        if "alternatives" in tables:
            assert_columns(
                tables["alternatives"],
                [it for site in self.detail["sites"] for it in site["alternatives"]],
                "change",
            )
        self.check_points(tables["points"])

    def check_points(self, points):
        assert_columns(points, self.detail["assignments"], "demand", "distance", "share", "covered")
        if "today" in self.detail:
            assert_columns(points, self.detail["assignments"], "share_today")
        assert points.covered.sum() == self.plans[0]["covered_points"]
