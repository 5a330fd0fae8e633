"""The fields of an instance, beside its rows and distances."""

from typing import get_args

from fmclp_service.fields.field import Field, Flag, Told, by_name
from fmclp_service.fields.kinds import (
    Choice,
    FuzzyNumber,
    FuzzyShare,
    Keyed,
    Length,
    ListOf,
    Number,
    Reach,
    Record,
    Share,
    Text,
    WholeNumber,
)
from fmclp_service.fields.records import (
    DecayStepSchema,
    GroupLimitSchema,
    UnitsSchema,
    check_decay,
    check_levels,
)
from fmclp_worker.model.instance import MOST_VEHICLES, CoverageRule

FUZZY = "N[,N,N]"

INSTANCE = by_name(
    Field(
        "name",
        Text(allow_none=True),
        Flag("TEXT", "A title for the job and the report. Default: the file's name."),
    ),
    Field(
        "radius",
        Reach("For the sites without their own."),
        Flag(FUZZY, "How far a site reaches: 5km, 4,5,6mi or 15min. Bare, metres with lat and lon."),
        Told("Radius"),
    ),
    Field(
        "budget",
        FuzzyNumber("The most that the open sites may cost, in every component."),
        Flag(FUZZY, "The most that the open sites may cost."),
        Told("Budget"),
    ),
    Field(
        "max_sites",
        WholeNumber("The most sites that may open."),
        Flag("N", "The most sites that may open."),
        Told("Sites allowed"),
    ),
    Field(
        "alpha_levels",
        ListOf(
            Number(high=1),
            "The L levels of polygonal numbers, rising from 0 to 1.",
            fewest=2,
            most=lambda at: at.max_alpha_levels,
            validate=check_levels,
        ),
    ),
    Field(
        "coverage",
        Choice(
            get_args(CoverageRule),
            "Default: componentwise, the paper's rule. With scenario, the components are true cases from the "
            "worst to the best.",
        ),
        Flag(None, "The paper's rule (default), or true worst, likely and best cases."),
        Told(
            "Coverage",
            {
                "scenario": "By scenario. The worst case has the lowest demand, the longest distance and the "
                "shortest radius; the best case has the reverse.",
                "componentwise": "A point counts if its lowest, likely and highest distance are each within "
                "the lowest, likely and highest radius.",
            },
        ),
    ),
    Field(
        "decay",
        ListOf(
            Record(DecayStepSchema),
            "Gradual coverage: within rises to 1, and share falls.",
            fewest=1,
            most=lambda _: 10,
            validate=check_decay,
        ),
        Flag("WITHIN:SHARE,…", "Gradual coverage, such as 0.5:1,1:0.4."),
        Told("Gradual coverage", "A point counts {} of the radius"),
    ),
    Field(
        "group_limits",
        Keyed(
            Record(GroupLimitSchema), "How many sites open, by group; * is each group not named.", by="group"
        ),
        Flag(
            "GROUP=MIN..MAX", "How many sites of a group open: north=1..3, north=2, '*=..1'.", "group_limit"
        ),
        Told("Sites per group"),
    ),
    Field(
        "region_floors",
        Keyed(
            Share(),
            "The least covered share in every component, by region; * is each region not named.",
            by="region",
        ),
        Flag("REGION=SHARE", "The least share of a region's demand to cover: rural=0.6.", "region_floor"),
        Told("Floors by region"),
    ),
    Field(
        "capacity",
        FuzzyNumber("For the sites without their own. Default: unlimited."),
        Flag(FUZZY, "The most demand that a site without its own can serve."),
        Told("Capacity"),
        excludes=("decay", "region_floors", "busy"),
    ),
    Field(
        "min_spacing",
        Length("No two open sites lie closer by their coordinates, unless each exists or is required."),
        Flag("LENGTH", "The least distance between two open sites."),
        Told("Spacing", "Open sites lie at least {} apart"),
    ),
    Field(
        "add",
        WholeNumber(
            "How many more sites may be open than exist. With any of add, move and close, the others are 0."
        ),
        Flag("N", "How many sites to add to the existing ones. In solve, 0..20 gives a curve."),
        Told("Sites to add"),
    ),
    Field(
        "move",
        WholeNumber("How many existing sites may shut, each for a new one."),
        Flag("N", "How many existing sites may move; a range likewise."),
        Told("Sites to move"),
    ),
    Field(
        "close",
        WholeNumber("How many existing sites shut with no new one in their place."),
        Flag("N", "How many existing sites to close; a range likewise."),
        Told("Sites to close"),
    ),
    Field(
        "busy",
        FuzzyShare(
            "The share of the time for which a vehicle is out, from 0 to below 1. A point that n vehicles "
            "reach then counts with the share 1 − busy^n."
        ),
        Flag(FUZZY, "The share of the time for which a vehicle is out: 0.3 or 0.2,0.3,0.45."),
        Told("Vehicles are busy", "For {} of the time, each whatever the others do"),
        excludes=("decay",),
    ),
    Field(
        "max_vehicles",
        WholeNumber(
            "The fleet; it needs busy. Without it, each open site has one vehicle.", high=MOST_VEHICLES
        ),
        Flag("N", "The most vehicles to station, with --busy. In solve, 10..30 gives a curve."),
        Told("Vehicles allowed"),
        needs="busy",
    ),
    Field(
        "room",
        WholeNumber("For the sites without their own. Default: any number of vehicles.", 1, MOST_VEHICLES),
        Flag("N", "The most vehicles at a site without its own room."),
        Told("Room for vehicles"),
    ),
    Field("units", Record(UnitsSchema, "Short texts for the report. They change no figure.")),
)
