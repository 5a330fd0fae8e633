"""The flags and keywords that say how to read files. They are no fields of the instance."""

from fmclp_service.fields.field import Field, Flag, by_name
from fmclp_service.fields.instance import FUZZY, INSTANCE
from fmclp_service.fields.kinds import (
    Choice,
    FuzzyNumber,
    Identifier,
    Keyed,
    Length,
    ListOf,
    Share,
    Text,
    YesNo,
)

FILE = "FILE"
IDS = "ID,ID…"

READING = by_name(
    Field("sites", Text(), Flag(FILE, "A table of candidate sites. Default: one at every point.")),
    Field("existing", Text(), Flag(FILE, "A table of today's sites, which join the candidates.")),
    Field("require", ListOf(Identifier()), Flag(IDS, "Sites that must be open.")),
    Field("exclude", ListOf(Identifier()), Flag(IDS, "Sites that must not open.")),
    Field("distances", Text(), Flag(FILE, "A table of distances: long form or a labelled matrix.")),
    Field("grid", Length(), Flag("LENGTH", "Candidates on a square grid of this spacing: 1km.")),
    Field("cell", Length(), Flag("LENGTH", "Sum the demand into squares of this size: 500m.")),
    Field("within", Text(), Flag(FILE, "A layer of areas. Only the points and new sites inside count.")),
    Field("avoid", Text(), Flag(FILE, "A layer of areas in which no new site may stand.")),
    Field("regions", Text(), Flag(FILE, "A layer of areas that gives each point its region.")),
    Field("demand_spread", Share(), Flag("S", "Widen crisp demands: 0.2 makes 100 (80, 100, 120).")),
    Field("distance_spread", Share(), Flag("S", "Widen crisp distances likewise.")),
    Field("demand_unit", Text(), Flag("TEXT", "What the demand counts, for the report: people.")),
    Field("cost_unit", Text(), Flag("TEXT", "What the costs are in, for the report: EUR.")),
    Field("roads", Text(), Flag(FILE, "Measure along the streets of an OpenStreetMap extract.")),
    Field("mode", Choice(("walk", "bike", "drive")), Flag(None, "How people travel the streets.")),
    Field("speed", FuzzyNumber(), Flag(FUZZY, "In km/h. Default: a fuzzy speed that suits the mode.")),
    Field(
        "direction",
        Choice(("to-site", "from-site")),
        Flag(None, "People travel to a site (default), or a vehicle leaves it."),
    ),
    Field("crs", Text(), Flag("SYSTEM", "The reference system of x and y, such as EPSG:25832.")),
    Field("encoding", Text(), Flag("NAME", "The code page of the text files, such as cp1250.")),
    Field("skip_incomplete", YesNo(), Flag(None, "Leave out rows that lack coordinates or demand.")),
    Field(
        "columns",
        Keyed(Text()),
        Flag(
            "TABLE.FIELD=HEADER", "Name a column of points, sites, existing, distances or regions.", "column"
        ),
    ),
)

# All that `fmclp.read` and the commands take.
KEYWORDS = {name: field for name, field in INSTANCE.items() if field.flag} | READING
