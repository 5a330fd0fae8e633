"""The fields of a demand point and of a site."""

import math

from fmclp_service.fields.field import Column, Field, by_name
from fmclp_service.fields.kinds import FuzzyNumber, Identifier, Number, WholeNumber, YesNo
from fmclp_worker.model.instance import CHANGES, MOST_VEHICLES

PLANE = ("x", "y")
GLOBE = ("lon", "lat")

PLACE = by_name(
    Field("id", Identifier('Text or a whole number. 7 and "7" name the same thing.', required=True)),
    Field("x", Number(low=-math.inf)),
    Field("y", Number(low=-math.inf)),
    Field("lat", Number("Degrees north.", -90, 90)),
    Field("lon", Number("Degrees east.", -360, 360)),
)

POINT = by_name(
    Field(
        "demand",
        FuzzyNumber("On every point, or on none: then it is 1."),
        column=Column(
            (
                "demands?<likely>",
                r"((total)?(population|pop)|weight|inhabitants|residents|people)(\d{4})?<likely>",
            )
        ),
        default=1,
    ),
    Field(
        "region",
        Identifier("For region_floors, and for a plan's coverage by region.", allow_none=True),
        column=Column(
            ("region", "regionname"), read_with=("region_floors",), is_needed=True, if_empty="under no floor"
        ),
    ),
)

# A site without a figure of its own takes the instance's field of that name, where there is one.
SITE = by_name(
    Field(
        "radius",
        FuzzyNumber("Default: the instance's radius."),
        column=Column(("(service|coverage)?radius<likely><unit>?",), if_empty="{} applies"),
    ),
    Field(
        "cost",
        FuzzyNumber("On every site, or on none: then it is 1."),
        column=Column(("costs?<likely>", "(fixed|opening|setup|site)costs?")),
        default=1,
    ),
    Field(
        "required",
        YesNo("Keeps the site open in every plan, counted against both limits."),
        column=Column(("required|mandatory|mustopen",)),
    ),
    Field(
        "group",
        Identifier("For group_limits.", allow_none=True),
        column=Column(
            ("group", "sitegroup|groupname"),
            read_with=("group_limits",),
            is_needed=True,
            if_empty="under no limit",
        ),
    ),
    Field(
        "capacity",
        FuzzyNumber("The most demand that it can serve. Default: the instance's, or unlimited."),
        column=Column(
            ("capacity<likely>", "(site|facility)capacity"),
            read_with=("capacity",),
            if_empty="{} applies, or else no limit",
        ),
        default=math.inf,
    ),
    Field(
        "existing",
        YesNo(
            "It stands today, and stays open unless move or close lets it shut. Without a cost, it costs 0."
        ),
        column=Column(
            ("(is)?existing|exists",),
            read_with=(*CHANGES, "existing", "max_vehicles"),
            if_unread="so the plan starts from an empty map",
        ),
    ),
    Field(
        "excluded",
        YesNo("It never opens."),
        column=Column(("excluded",), read_with=()),
        excludes=("existing", "required"),
    ),
    Field(
        "room",
        WholeNumber(
            "The most vehicles that it holds. Default: the instance's, or any number.", 1, MOST_VEHICLES
        ),
        column=Column(
            ("room", "bays|maxvehicles"), read_with=("max_vehicles",), if_empty="{} applies, or else no limit"
        ),
        default=math.inf,
    ),
    Field(
        "vehicles",
        WholeNumber("How many stand at an existing site today. Default: 1.", high=MOST_VEHICLES),
        column=Column(
            ("vehicles", "(n|no|number)?(of)?(vehicles|ambulances)(today)?"),
            read_with=("max_vehicles",),
        ),
    ),
)

ROWS = {"demand_points": PLACE | POINT, "sites": PLACE | SITE}
