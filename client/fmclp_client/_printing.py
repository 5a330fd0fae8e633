"""A result or a plan as a few lines and a short table, in text and in HTML."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from fmclp_client._frames import limit_of, vehicles_by_site

Row = Mapping[str, Any]
Table = list[list[str]]  # the header, then the rows
Summary = list[str | Table]

_MOST_ROWS = 10
_MOST_IDS = 8
_LONGEST_ID = 30
_CASES = "worst to best case"


def of_result(result: Row) -> Summary:
    plans, curve, target = result["solutions"], result.get("curve"), result.get("target")
    whole = ", the whole front" if result["complete"] else ""
    summary: Summary = [
        f"Result: {result['status']}, {_count(len(plans), 'plan')}{whole} ({result['method']})"
    ]
    if today := result.get("today"):
        summary.append(f"Today: {_figures(today['covered_demand'])}")
    if target:
        share = "all that can be covered" if target["share"] == "all" else f"{100 * target['share']:.10g}%"
        cost, bound = _figures([target["cost"]]), _figures([target["cost_bound"]])
        proof = "the least" if cost == bound else f"and no plan does below {bound}"
        worst = ", even at worst," if _are_cases(plans[0]) else ""
        summary.append(
            f"Target: {share} is met in every component{worst} at a likely cost of {cost}, {proof}."
        )
    if curve:
        limit = limit_of(curve[0])
        shown = [curve[n] for n in _spread(len(curve))]
        labels = [_figures(step[limit] if limit == "budget" else [step[limit]]) for step in shown]
        summary.append(_plans(limit, labels, [step | (step["solution"] or {}) for step in shown]))
        summary += _more(len(curve), "step", 'to_frame("curve")')
        summary.append("The plans of the last step:")
    rows = _leading(plans)
    summary.append(_plans("plan", [str(n + 1) for n in rows], [result | plans[n] for n in rows]))
    summary += _more(len(plans), "plan", "to_frame()")
    if any(map(_differs, plans)):
        method = " and another method" if result["method"] == "crisp" else ""
        summary.append(f'To choose plans by their {_CASES}, use "coverage": "scenario"{method}.')
    return summary + [f"Warning: {warning}" for warning in result["warnings"]]


def of_detail(detail: Row) -> Summary:
    points = f"{detail['covered_points']:,} of {_count(len(detail['assignments']), 'point')}"
    vehicles = vehicles_by_site(detail)
    fleet = f"{_count(sum(vehicles.values()), 'vehicle')} at " if vehicles else ""
    summary: Summary = [
        f"Plan: {fleet}{_count(len(detail['open_sites']), 'site')} at a cost of {_figures(detail['cost'])}",
        f"{_covered(detail).capitalize()}: {_figures(detail['covered_demand'])}, at {points}",
    ]
    if _differs(detail):
        summary.append(f"{_CASES.capitalize()}: {_figures(detail['scenario_demand'])}")
    if today := detail.get("today"):
        gained, lost = _figures(detail["newly_covered"]), _figures(detail["no_longer_covered"])
        summary.append(
            f"Today: {_figures(today['covered_demand'])}; newly covered: {gained}; no longer: {lost}"
        )
        summary.append(f"Added: {_ids(detail['added'])}; closed: {_ids(detail['closed'])}")
    if sites := detail.get("sites"):
        fields = ["gain", "loss", *(["load"] if sites[0].get("load") else [])]
        rows = [
            [str(order), _ids([site["site"]], vehicles), *(_figures(site[field]) for field in fields)]
            for order, site in enumerate(sites[:_MOST_ROWS], 1)
        ]
        summary += [[["order", "site", *fields], *rows], *_more(len(sites), "site", 'to_frame("sites")')]
    return summary + [f"Not feasible: {violation}" for violation in detail["violations"]]


def as_text(summary: Summary) -> str:
    lines = []
    for part in summary:
        rows = [list(map(_printable, row)) for row in ([[part]] if isinstance(part, str) else part)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(lines)


def as_html(summary: Summary) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(_printable(cell))}</{tag}>' for cell in cells)}</tr>"

    parts = [
        f"<p>{escape(_printable(part))}</p>"
        if isinstance(part, str)
        else f"<table><thead>{line('th', part[0])}</thead>"
        f"<tbody>{''.join(line('td', row) for row in part[1:])}</tbody></table>"
        for part in summary
    ]
    # A notebook would set the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _plans(heading: str, labels: Sequence[str], plans: Sequence[Row]) -> Table:
    """Each plan comes with the fields of its result or step. A column that would say nothing is left out."""
    rows = [{heading: label, **_cells(plan)} for label, plan in zip(labels, plans, strict=True)]
    names = [name for name in max(rows, key=len) if any(row.get(name) for row in rows)]
    # A step without a plan says so in the first column of figures.
    return [
        names,
        *([row.get(name, row.get("", "") * (n == 1)) for n, name in enumerate(names)] for row in rows),
    ]


def _cells(plan: Row) -> dict[str, str]:
    if "open_sites" not in plan:
        return {"": f"no plan: {plan['status']}"}
    covered, ideal, bound = plan["covered_demand"], plan["ideal_point"], plan["ideal_bound"]
    return {
        _covered(plan): _figures(covered),
        _CASES: _figures(plan["scenario_demand"]) if _differs(plan) else "",
        "change": _figures(plan.get("change")),
        "adds": _figures(plan.get("adds")),
        "vehicles": f"{sum(plan['vehicles']):,}" if "vehicles" in plan else "",
        "cost": _figures(plan["cost"]),
        "gives up": _largest_gap(covered, ideal),
        "proven": "Pareto" if plan["proven_pareto"] else "not yet",
        "unproven": _largest_gap(ideal, bound),
    } | {
        name.replace("_", " "): _ids(plan[name], vehicles_by_site(plan))
        for name in (("added", "closed") if "added" in plan else ("open_sites",))
    }


def _largest_gap(values: Sequence[float], bounds: Sequence[float]) -> str:
    share = max((bound - value) / (bound or 1) for value, bound in zip(values, bounds, strict=True))
    hundredths = math.ceil(round(share * 10_000, 6))  # up, so that it stays true
    return f"{hundredths / 100:.2f}%" if hundredths > 0 else ""


def _are_cases(plan: Row) -> bool:
    return len(set(plan["covered_demand"])) > 1 and plan.get("scenario_demand") == plan["covered_demand"]


def _differs(plan: Row) -> bool:
    return plan.get("scenario_demand") not in (None, plan.get("covered_demand"))


def _leading(plans: Sequence[Row]) -> list[int]:
    """The compromise and the best in the lowest, likely and highest component are always among them."""
    last = len(plans[0]["covered_demand"]) - 1
    demands = [plan["covered_demand"] for plan in plans]
    columns = ([(demand[k], demand[last // 2]) for demand in demands] for k in (0, last // 2, last))
    best = [column.index(max(column)) for column in columns]
    return sorted(list(dict.fromkeys([*best, *range(len(plans))]))[:_MOST_ROWS])


def _spread(steps: int) -> list[int]:
    return sorted({round(n * (steps - 1) / (_MOST_ROWS - 1)) for n in range(_MOST_ROWS)})


def _more(rows: int, noun: str, call: str) -> list[str]:
    return [f"{_MOST_ROWS} of {_count(rows, noun)}; {call} has them all."] if rows > _MOST_ROWS else []


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _figures(values: Sequence[float] | None) -> str:
    parts = [f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.7g}" for value in values or ()]
    return parts[0] if len(set(parts)) == 1 else " / ".join(parts)


def _covered(plan: Row) -> str:
    return "expected cover" if "vehicles" in plan else "covered demand"


def _ids(ids: Sequence[object], vehicles: Mapping[object, int] | None = None) -> str:
    names = [str(id_) for id_ in ids[:_MOST_IDS]]
    half = _LONGEST_ID // 2
    short = [name if len(name) <= _LONGEST_ID else f"{name[:half]}…{name[1 - half :]}" for name in names]
    counts = ((vehicles or {}).get(id_, 1) for id_ in ids)
    short = [name + f" ×{count}" * (count > 1) for name, count in zip(short, counts, strict=False)]
    return (", ".join(short) or "none") + (f" and {len(ids) - len(names):,} more" if ids[_MOST_IDS:] else "")


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
