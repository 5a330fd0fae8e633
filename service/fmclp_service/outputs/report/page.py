"""The report: one HTML page that carries its own style, script and data.

Its size has a ceiling whatever the input. The dots, the streets and the lists of plans each have one,
and the plans' detail takes the room that they leave.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from markupsafe import Markup

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.cases import scenarios
from fmclp_service.outputs.account.decision import decision_on, losses_of, range_of, way_in_words
from fmclp_service.outputs.account.settings import settings_of
from fmclp_service.outputs.account.verdict import completeness, proof_of, verdict_on
from fmclp_service.outputs.report.bundle import TEMPLATES
from fmclp_service.outputs.report.map.projection import project
from fmclp_service.outputs.report.map.sheet import Sheet
from fmclp_service.outputs.report.packing import plain, script_json
from fmclp_service.outputs.report.plans.appraisal import MOST_REGIONS, Appraisal
from fmclp_service.outputs.report.plans.choices import Choices, choices_of
from fmclp_service.outputs.report.plans.details import Details, GapRow, details_of
from fmclp_worker.model.figures import Figures, difference

MOST_BYTES = 5_000_000
_SPARE_BYTES = 100_000  # for the tags and the keys around the plans' detail


def render_report(
    account: Account,
    *,
    first: int = 0,
    facts: Mapping[str, str] | Iterable[tuple[str, str]] = (),
) -> str:
    """The page, open at the solution `first`. `facts` say how the files were read."""
    instance, result = account.given, account.result
    choices, plane = choices_of(account, first), project(instance)
    sheet = Sheet(account, plane) if plane else None
    context = {
        "account": account,
        "result": result,
        "cases": account.cases,
        "scenarios": scenarios(instance.shape),
        "units": instance.units,
        "write": account.write,
        "difference": difference,
        "choices": choices,
        "sheet": sheet,
        "verdict_on": partial(verdict_on, account=account),
        "proof_of": proof_of,
        "decision_on": partial(decision_on, account=account),
        "range_of": partial(range_of, account=account),
        "completeness": completeness(account),
        "settings": settings_of(account, dict(facts)),
        "most_regions": MOST_REGIONS,
    }

    def page(details: Details) -> str:
        data = Markup(script_json(_data(account, choices, sheet, details)).decode())
        return TEMPLATES.get_template("report.html").render(context, details=details.of, data=data)

    def slots(appraisal: Appraisal, gaps: list[GapRow]) -> dict[str, str]:
        templates = {
            slot: TEMPLATES.get_template(f"{slot}.html") for slot in ("losses", "way", "left_out", "regions")
        }
        words = {
            "losses": losses_of(appraisal.turnover, account),
            "way": way_in_words(appraisal.way, account),
        }
        return {
            slot: Markup(template.render(context | words, appraisal=appraisal, gaps=gaps).strip())
            for slot, template in templates.items()
        }

    room = MOST_BYTES - _SPARE_BYTES - len(page(Details({}, {}, {})).encode())
    return page(details_of(account, choices, sheet, slots, room))


def _data(account: Account, choices: Choices, sheet: Sheet | None, details: Details) -> dict[str, Any]:
    """What the script needs. Demands have only the components that the page shows."""
    result, cases = account.result, account.cases

    def shown(number: Figures | None) -> list[float] | None:
        return plain(number[k] for k in cases.components) if number else None

    return {
        "cases": [case.label for case in cases.each],
        "phrases": [case.phrase for case in cases.each],
        "likelyLabel": cases.single_likely.label,
        "places": account.write.places,
        "total": shown(result.total_demand),
        "ideal": shown(result.ideal_point),
        "plans": len(result.solutions),
        "choices": [
            {
                "number": choice.number,
                "limit": choice.limit,
                "bound": shown(choice.bound),
                "infeasible": choice.status == "infeasible",
                "demand": shown(plan.covered_demand) if (plan := choice.solution) else None,
                "proven": bool(plan and plan.proven_pareto),
                "sites": len(plan.open_sites) if plan else 0,
                "detail": details.of[choice].data if choice in details.of else None,
            }
            for choice in choices.each
        ],
        "first": choices.first.index,
        "leaders": [choice.index for choice in choices.leaders],
        "steps": [{"choice": step.choice.index, "at": step.at, "adds": step.adds} for step in choices.steps],
        "today": choices.today and {"at": choices.today.at, "demand": shown(choices.today.covered_demand)},
        "sites": details.sites,
        "map": sheet.data | details.today if sheet else None,
    }
