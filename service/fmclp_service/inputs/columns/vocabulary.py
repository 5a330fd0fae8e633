"""The fields of each table, and the headers under which people usually keep them."""

import re
import unicodedata

FUZZY_FIELDS = ("demand", "radius", "cost", "distance")
COORDINATE_PAIRS = (("lat", "lon"), ("x", "y"))
COORDINATES = ("lat", "lon", "x", "y")


def with_ends(field: str) -> tuple[str, str, str]:
    return f"{field}_low", field, f"{field}_high"


SITE_TERMS = (*with_ends("radius"), *with_ends("cost"), "required")
POINT_FIELDS = ("id", *COORDINATES, *with_ends("demand"))
FIELDS = {
    # Without a table of sites, the points are the sites too.
    "points": (*POINT_FIELDS, *SITE_TERMS),
    "sites": ("id", *COORDINATES, *SITE_TERMS),
    "distances": ("point", "site", *with_ends("distance")),
}
TEXT_FIELDS = ("id", "point", "site", "required")

_POINT = "(demand)?point|demandnode|customer|client|town|city|village|tract|zone|block"
_SITE = "(candidate)?site|candidate|facility|store|depot|station|warehouse"
_PLACE = "node|location|place"
_LIKELY = "(mid|mode|likely|mostlikely|central)?"
_LENGTH_UNIT = "(m|km|mi|met(er|re)s|kilomet(er|re)s|miles|min|minutes|s|sec|seconds)"


def _ranks(*patterns: str) -> tuple[re.Pattern[str], ...]:
    return tuple(map(re.compile, patterns))


def _id_ranks(own: str, other: str) -> tuple[re.Pattern[str], ...]:
    return _ranks(
        "id",
        f"({own}|{_PLACE})(id|code)|identifier",
        "code|geoid",
        f"name|({own}|{_PLACE})name",
        f"{own}|{_PLACE}|label",
        f"({other})(id|code|name)?",
        "zip(code)?|post(al)?code",
        "objectid|fid",  # a map program's own row counter
    )


# Patterns for simplified headers, best first. Two headers that match the same pattern are ambiguous.
_USUAL = {
    "lat": _ranks("(lat|latitude)(deg|dd)?"),
    "lon": _ranks("(lon|lng|long|longitude)(deg|dd)?"),
    "x": _ranks("x|xcoord(inate)?|coordx|pointx|easting"),
    "y": _ranks("y|ycoord(inate)?|coordy|pointy|northing"),
    "demand": _ranks(
        f"demands?{_LIKELY}",
        rf"((total)?(population|pop)|weight|inhabitants|residents|people)(\d{{4}})?{_LIKELY}",
    ),
    "radius": _ranks(f"(service|coverage)?radius{_LIKELY}{_LENGTH_UNIT}?"),
    "cost": _ranks(f"costs?{_LIKELY}", "(fixed|opening|setup|site)costs?"),
    "required": _ranks("required|mandatory|mustopen"),
    "point": _ranks("(demand)?point(id)?", f"({_POINT})(id|name)?|demandid"),
    "site": _ranks("site(id)?", f"({_SITE})(id|name)?"),
    "distance": _ranks(
        f"(road|network|travel)?(distance|dist){_LIKELY}{_LENGTH_UNIT}?",
        f"((travel|drive|total)?time|duration|(total)?length){_LENGTH_UNIT}?|km|met(er|re)s|miles|minutes",
    ),
}
_IDS = {"points": _id_ranks(_POINT, _SITE), "sites": _id_ranks(_SITE, _POINT)}

END_WORDS = {
    "low": ("low", "lo", "lower", "lowest", "min"),
    "high": ("high", "hi", "upper", "highest", "max"),
}
# One end of a trip: the header does not say whether that is the point or the site.
TRIP_END = re.compile("(from|to|origin|destination|dest|source|target|start|end|input)(id|name)?|name|id")
SHEET_NAMES = {
    "points": ("point", "demand", "demandpoints"),
    "sites": ("site", "candidates", "candidatesites", "facilities"),
    "distances": ("distance", "matrix", "distancematrix"),
}

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def simplify(header: str) -> str:
    """`Demand (low)` is `demandlow`; `Population (2020)` and `Cost [€]` lose what is in brackets."""
    text = unicodedata.normalize("NFKC", header[:200]).casefold()
    text = _BRACKETS.sub(lambda inside: inside[1] if _changes_meaning(inside[1]) else "", text)
    return re.sub(r"[^\w%]|_", "", text)


def _changes_meaning(remark: str) -> bool:
    return "%" in remark or any(remark.strip() in words for words in END_WORDS.values())


def usual_headers(table: str, field: str) -> tuple[re.Pattern[str], ...]:
    return _IDS[table] if field == "id" else _USUAL.get(field, ())


def end_headers(field: str, central_header: str | None) -> tuple[re.Pattern[str], ...]:
    """The headers of a field such as `demand_low`: beside `Calls`, that is also `calls_min`."""
    quantity, _, end = field.partition("_")
    stems = [quantity]
    if central_header is not None:
        stems.insert(0, re.sub(f"{_LIKELY}$", "", simplify(central_header), count=1))
    word = f"({'|'.join(END_WORDS[end])})"
    return _ranks(*(f"({stem}{word}|{word}{stem}){_LENGTH_UNIT}?" for stem in map(re.escape, stems)))
