"""The fields that say how an instance is to be solved."""

from typing import get_args

from fmclp_service.fields.field import Field, Flag, Told, by_name
from fmclp_service.fields.kinds import Choice, ListOf, Record, Seconds, Share, TargetShare
from fmclp_service.fields.records import CurveSchema, WeightSchema
from fmclp_worker.model.options import Method, SolverChoice, Ties

OPTIONS = by_name(
    Field(
        "method",
        Choice(get_args(Method), "Default: tchebycheff."),
        Flag(None, "A Pareto plan per weight (default), the whole front, or the most likely values alone."),
        Told(
            "Searched for",
            {
                "tchebycheff": "The best plan for each of several attitudes to risk",
                "complete": "Every plan that no other beats",
                "crisp": "One plan, with every uncertain figure at its most likely value",
            },
        ),
    ),
    Field(
        "weights",
        ListOf(Record(WeightSchema), "Default: 2K + 3 weights.", fewest=1, most=lambda at: at.max_weights),
        told=Told("Weights"),
    ),
    Field(
        "solver",
        Choice(get_args(SolverChoice), "Default: auto, Gurobi where its licence serves and else HiGHS."),
        Flag(None, "Default: Gurobi where its licence serves."),
    ),
    Field(
        "time_limit",
        Seconds("Seconds for the whole job once it runs. Default: 600."),
        Flag("SECONDS", "Then give the best plans so far. Default: 600."),
        Told("Time allowed", "{} s"),
    ),
    Field(
        "gap",
        Share("The job may end once it is proven within this share of the best. Default: 0.", one=False),
        Flag("SHARE", "Stop once the plans are proven within this share of the best: 0.01."),
        Told("Gap allowed"),
    ),
    Field(
        "curve", Record(CurveSchema, "Solve for each of these steps, in place of that limit of the instance.")
    ),
    Field(
        "target_share",
        TargetShare(
            "Find the least likely cost that covers this share of the demand in every component; all is "
            "as much as all sites together cover.",
            zero=False,
        ),
        Flag("SHARE", "Find the cheapest plan that covers this share: 0.9, or all."),
        Told("Target", "The least likely cost that covers {}"),
    ),
    Field(
        "ties",
        Choice(
            get_args(Ties),
            "Default: any. With nearest, each plan has the least mean_distance for its covered demand.",
        ),
        Flag(None, "Of plans that cover the same, give any (default) or the one with the shortest ways."),
        Told("Of equal plans", {"nearest": "The one with the least mean distance"}),
        excludes=("decay", "capacity", "busy"),
    ),
)
