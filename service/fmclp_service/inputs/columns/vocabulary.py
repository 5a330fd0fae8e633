"""The fields of each table, and the headers under which people usually keep them."""

import re
from collections.abc import Mapping
from functools import cache

from fmclp_service.fields.field import Field
from fmclp_service.fields.kinds import FuzzyNumber, Identifier, Number
from fmclp_service.fields.rows import POINT, SITE
from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.simplifying import END_WORDS, simplify
from fmclp_service.inputs.units import UNITS

DECLARED = POINT | SITE
FUZZY_FIELDS = (*(name for name, it in DECLARED.items() if isinstance(it.kind, FuzzyNumber)), "distance")
LABEL_FIELDS = tuple(name for name, it in DECLARED.items() if isinstance(it.kind, Identifier))
# The columns that are read only when they are asked for.
ON_REQUEST = {
    name: it.column for name, it in DECLARED.items() if it.column and it.column.read_with is not None
}
COORDINATE_PAIRS = (("lat", "lon"), ("x", "y"))
COORDINATES = ("lat", "lon", "x", "y")


def with_ends(field: str) -> tuple[str, str, str]:
    return f"{field}_low", field, f"{field}_high"


def _columns(fields: Mapping[str, Field]) -> tuple[str, ...]:
    return tuple(part for name in fields for part in (with_ends(name) if name in FUZZY_FIELDS else [name]))


SITE_TERMS = _columns(SITE)
POINT_FIELDS = ("id", *COORDINATES, *_columns(POINT))
FIELDS = {
    # Without a table of sites, the points are the sites too.
    "points": (*POINT_FIELDS, *SITE_TERMS),
    "sites": ("id", *COORDINATES, *SITE_TERMS),
    "existing": ("id", *COORDINATES, *SITE_TERMS),
    "distances": ("point", "site", *with_ends("distance")),
}
TEXT_FIELDS = (
    "id",
    "point",
    "site",
    *(name for name, it in DECLARED.items() if not isinstance(it.kind, FuzzyNumber | Number)),
)


def any_of(words: str) -> str:
    """The pattern of a list in `languages`, for simplified text."""
    return "|".join(map(simplify, words.split(",")))


_POINT = "(demand)?point|demandnode|customer|client|town|city|village|tract|zone|block"
_SITE = "(candidate)?site|candidate|facility|store|depot|station|warehouse"
_PLACE = "node|location|place"
_LIKELY = "(mid|mode|likely|mostlikely|central)?"
_LENGTH_UNIT = "(m|km|mi|met(er|re)s|kilomet(er|re)s|miles|min|minutes|s|sec|seconds)"
_YEAR = r"((19|20)\d\d|[0-2]\d|9[01])?"
_UNIT = f"((in)?({'|'.join(UNITS)}))?"
_TOTAL = "(tot|total|totale|totaal|gesamt|insgesamt|ogolem|sum)?"
_OF_A_PLACE = "(geo|gps|wgs84|dd|dec|decimal|point|centroid|cent|center|centre|intpt|stop|pop|x|y)?"
_IN_DEGREES = rf"(dd|deg|degrees?|dec|decimal|wgs|wgs84|4326|centroid|coord|[nexy])?{_YEAR}"
_TRIP = "((total|network|travel|drive|driving|walk|walking|bike|transit|road|route|trip|near|hub|net)){0,2}"
_PERCENTILE = r"(p|pct|percentile|q)(\d{1,3})"


def _id_ranks(own: str, other: str) -> tuple[str, ...]:
    return (
        "id",
        f"({own}|{_PLACE})(id|code)|identifier",
        "code|geoid",
        f"name|({own}|{_PLACE})name",
        f"{own}|{_PLACE}|label",
        f"({other})(id|code|name)?",
        "zip(code)?|post(al)?code",
        "objectid|fid",  # a map program's own row counter
    )


def _axis(letter: str, compass: str, words: str) -> str:
    return (
        f"{letter}([ck]oord?(inate|inaat)?|centroid|utm|lv95|l93|rd|m|mp(100m|1km|10km))|{compass}[ck]oord"
        f"|(coordenada|coordinate|coordonnee|centroid|center|centre|utm|pos|geo|inside){letter}|{words}"
    )


# Patterns for simplified headers, best first. Two headers that match the same pattern are ambiguous.
_USUAL = {
    "lat": ("(lat|latitude)(deg|dd)?",),
    "lon": ("(lon|lng|long|longitude)(deg|dd)?",),
    "x": ("x|xcoord(inate)?|coordx|pointx|easting",),
    "y": ("y|ycoord(inate)?|coordy|pointy|northing",),
    **{
        name: tuple(
            it.replace("<likely>", _LIKELY).replace("<unit>", _LENGTH_UNIT) for it in field.column.headers
        )
        for name, field in DECLARED.items()
        if field.column
    },
    "point": ("(demand)?point(id)?", f"({_POINT})(id|name)?|demandid"),
    "site": ("site(id)?", f"({_SITE})(id|name)?"),
    "distance": (
        f"(road|network|travel)?(distance|dist){_LIKELY}{_LENGTH_UNIT}?",
        f"((travel|drive|total)?time|duration|(total)?length){_LENGTH_UNIT}?|km|met(er|re)s|miles|minutes",
    ),
    "points.id": _id_ranks(_POINT, _SITE),
    "sites.id": _id_ranks(_SITE, _POINT),
    "existing.id": _id_ranks(_SITE, _POINT),
}
# Those of other programs, census offices and languages, which count only where no usual one is found.
_RARER = {
    "lat": (f"{_OF_A_PLACE}(lat|latitude|{any_of(languages.LATITUDE)}){_IN_DEGREES}",),
    "lon": (f"{_OF_A_PLACE}(lon|lng|long|longitude|{any_of(languages.LONGITUDE)}){_IN_DEGREES}",),
    "x": (_axis("x", "e", "eastings|east|utme(ast(ing)?)?|bnge|rechtswert|ostwert"),),
    "y": (_axis("y", "n", "northings|north|utmn(orth(ing)?)?|bngn|hochwert|nordwert"),),
    "demand": (
        f"({any_of(languages.DEMAND)}|(total)?demand){_YEAR}",
        f"{_YEAR}(census)?{_YEAR}{_TOTAL}(resident|estimated|est)?"
        f"(pop|popn|population|inhabitants?|(usual)?residents|persons|{any_of(languages.POPULATION)})"
        f"{_YEAR}{_TOTAL}(est|estimate|count|size|census|cy)?{_YEAR}"
        # The total population in the census tables of the US, France, Australia, Britain and the UN.
        r"|pop100|p0010001|p001001|p1001n|b0100[13]001e?|p\d\dpop|totpp|allages|ttl",
    ),
    "radius": (f"(service|coverage)?radius{_LIKELY}{_UNIT}",),
    "distance": (
        f"{_TRIP}(distance|dist|time|tt|duration|length|{any_of(languages.DISTANCE)}|{any_of(languages.TIME)})s?"
        f"{_UNIT}({_PERCENTILE})?|{_TRIP}({'|'.join(unit for unit in UNITS if len(unit) > 3)}|km)",
        f"(total|agg|travel)cost{_UNIT}|impedance",
        "(network)?cost|value",
    ),
    "id": (
        f"(aff)?geoid(fq)?{_YEAR}|gisjoin|fips|ags|codgeo|(adm\\d|loc)p?code|[a-z]{{2,4}}\\d\\dcd"
        f"|h3|hexid|gridid|cellid|{any_of(languages.CODE)}",
        f"name(lsad)?{_YEAR}|(adm\\d|loc)name|{any_of(languages.NAME)}",
    ),
}

# One end of a trip: the header does not say whether that is the point or the site.
TRIP_END = re.compile(
    "(from|to|origin|orig|destination|dest|source|src|dst|target|start|end|input|incident)"
    "(id|name|fid|oid|vid|index|code)?|(in|near|nearest|hub)(id|name|fid|oid)|name|id"
)
# A program's own count of the rows. R and pandas leave its header empty.
COUNTER = re.compile(r"objectid\d?|(ogc|orig)?fid|oid|gid|index|row(id|num|no|number)?|unnamed0|field1|")
ID_WORDS = frozenset(("id", "fid", "oid", "uid", "code", "cd", "cod", "key", "ref", "name", "geoid", "fips"))
# `ward_no` is an id, and `no_of_calls` is not.
LAST_ID_WORDS = ID_WORDS | {"no", "nr", "num", "number", "index"}
PERCENTILE = re.compile(f"(.*?){_PERCENTILE}")


@cache
def known_headers(table: str, field: str) -> tuple[re.Pattern[str], ...]:
    return tuple(map(re.compile, (*_usual(table, field), *_RARER.get(field, ()))))


def is_usual(table: str, field: str, header: str) -> bool:
    return any(re.fullmatch(pattern, simplify(header)) for pattern in _usual(table, field))


def is_known(table: str, field: str, header: str) -> bool:
    return any(pattern.fullmatch(simplify(header)) for pattern in known_headers(table, field))


def is_code_header(table: str, header: str) -> bool:
    """Whether an id under this header is meant to be unique, as a name is not."""
    patterns = (*_usual(table, "id")[:3], _RARER["id"][0], "objectid|fid")
    return any(re.fullmatch(pattern, simplify(header)) for pattern in patterns)


def _usual(table: str, field: str) -> tuple[str, ...]:
    return _USUAL.get(f"{table}.{field}") or _USUAL.get(field, ())


def end_headers(field: str, central_header: str | None) -> tuple[re.Pattern[str], ...]:
    """The headers of a field such as `demand_low`: beside `Calls`, that is also `calls_min`."""
    quantity, _, end = field.partition("_")
    stems = [quantity]
    if central_header is not None:
        stems.insert(0, re.sub(f"{_LIKELY}$", "", simplify(central_header), count=1))
    word = f"({'|'.join(END_WORDS[end])})"
    return tuple(re.compile(f"({stem}{word}|{word}{stem}){_LENGTH_UNIT}?") for stem in map(re.escape, stems))
