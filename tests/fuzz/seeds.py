"""Sound inputs for each parser, and the words that are mixed into them."""

import io
import json
import zipfile

from fmclp_worker.jobs import codec
from fmclp_worker.jobs.record import Submission, problem
from fmclp_worker.jobs.serialising import encode
from fmclp_worker.model.result import Progress
from tests.service.inputs.samples import workbook
from tests.support.every_field import REQUESTS
from tests.support.instances import north_side
from tests.support.stored import FULL_WITH_VEHICLES, OPTIONS_OF_FORMAT_3, PLAIN, SAVED_WITH_VEHICLES

WORDS = [
    word.encode()
    for word in (
        *("0", "-1", "0.5", "1e308", "1e-320", "1e999", "99999999999999999999", "4294967296", "nan", "inf"),
        *("NaN", "null", "true", "[]", "{}", "..", "1..3", "\\ud800", "km", "min", "total"),
        *"\"',;:=%€°²½٣−\\&<>/*\n\r\t\0 \u00a0\ufeff",
    )
]

TOWNS = """\
id,lat,lon,demand,group,region,existing
a,50.90,6.90,100,north,city,yes
b,50.92,6.93,80,north,rural,no
c,50.95,6.91,20,south,rural,no
"""


def _with_role(*groups):
    return [bytes([role]) + text.encode() for role, texts in enumerate(groups) for text in texts]


DELIMITED = _with_role(
    [
        TOWNS,
        'sep=;\r\nName;Breite;Länge;Einwohner\r\n"Köln; Mitte";50,94;6,96;1.086\r\nDüren;50,8;6,48;912\r\n',
        "Census "
        "2020\n\nid\tx\ty\tdemand_low\tdemand\tdemand_high\n1\t0\t0\t1\t2\t3\n2\t3\t4\t4\t5\t6\nTotal\t\t\t5\t7\t9\n",
        'id,WKT,population\na,POINT (6.9 50.9),5\nb,"POLYGON ((6 50, 7 50, 7 51, 6 50))",7\n',
        "id x y demand\n1  0.5  2  10\n2  1.5  3  20\n",
    ],
    ["id,lat,lon,cost,radius,required\ns,50.9,6.9,10,4,yes\nt,50.95,6.92,12,,no\n"],
    ["point,site,distance\na,a,0\na,b,3\nb,b,0\nc,b,4.5\nc,c,0\n", ",a,b,c\na,0,3,6\nb,3,0,4\nc,6,4,0\n"],
)
NUMBERS = _with_role(
    ["1,234.5\n12\n1e3", "1.234,5\n12\n0,5", "1 234\n1'500\n7", "€ 12\n€ 5.50"],
    ["50.9\n50.95", "50°56′15″N\n50° 57.5' N", "50,9 N\n51,0 N"],
    ["00:00:00\n00:04:30\n01:02:00", "0\n4.5\n12"],
)
FLAGS = [
    "\n".join(f"--{flag}" for flag in line.split()).encode()
    for line in (
        "radius=4,5,6km max-sites=2 coverage=scenario demand-spread=0.2 distance-spread=0.1 name=x",
        "radius=3mi budget=1,2,3 decay=0.5:1,1:0.4 group-limit=north=1..2 region-floor=rural=0.5 gap=0.01",
        "radius=5km add=0..2 move=1 exclude=c require=b ties=nearest time-limit=5 min-spacing=1.5km",
        "radius=5km curve=1,2..6:2 grid=2km cell=500m demand-unit=people method=complete",
        "radius=5000 budget-curve=1/2/3,4..8:2 capacity=50 column=points.demand=demand encoding=cp1252",
        "radius=5km busy=20%,30%,45% max-vehicles=2..6 room=3",
        "radius=5km target-share=90% skip-incomplete crs=EPSG:4326 solver=highs",
    )
]
BODIES = [
    json.dumps(body).encode()
    for body in (
        *REQUESTS,
        {"instance": north_side(), "open_sites": ["east"]},
        {"instance": north_side(busy=0.5), "open_sites": ["east"], "vehicles": [2]},
    )
]
ROAD_TAGS = [
    bytes([turn]) + "\n".join(tags.split(", ")).encode()
    for turn in (0, 1)
    for tags in (
        "highway=primary, maxspeed=30 mph;50, oneway=-1, oneway:bicycle=no, access=private;yes, name=A",
        "highway=track, tracktype=grade2, maxspeed:type=DE:zone:30, cycleway:left=opposite_lane, bridge=yes",
        "route=ferry, duration=01:20:30, interval=PT1H5M, foot=yes, motorcar=destination, layer=-1",
        "type=restriction, restriction=no_left_turn, except=bicycle;psv, barrier=bollard, locked=yes",
    )
]


def numbered(parts):
    return [bytes([number]) + whole[name] for number, (whole, name) in enumerate(parts)]


def _members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _format_cells(book):
    book["towns"]["A2"].number_format = "00000"
    book["towns"].row_dimensions[4].hidden = True


_ROWS = [("id", "x", "y", "demand"), (7, 0, 0, 5), ("b", 3, 4, 2.5)]
_XLSX = _members(workbook(_format_cells, towns=_ROWS, notes=[("made", "#N/A", "=1+1")]))
_ODS_CELL = (
    '<table:table-cell office:value-type="{}" office:value="{}"><text:p>{}</text:p></table:table-cell>'
)
_ODS = {
    "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": b"<manifest/>",
    "content.xml": (
        "<office:document-content><office:body><office:spreadsheet><table:table table:name='towns'>"
        + "".join(
            '<table:table-row table:number-rows-repeated="1">'
            + "".join(_ODS_CELL.format("string" if isinstance(it, str) else "float", it, it) for it in row)
            + '<table:table-cell table:number-columns-repeated="9"/></table:table-row>'
            for row in _ROWS
        ).replace('"string" office:value=', '"string" office:string-value=')
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    ).encode(),
}
WORKBOOK_PARTS = [
    *((_XLSX, name) for name in _XLSX if name.startswith("xl/") and "theme" not in name),
    (_ODS, "content.xml"),
]

_RECORD = {
    **dict.fromkeys((*codec.SUMMARY, *codec.RESULT)),
    **codec.new_job_fields(
        FULL_WITH_VEHICLES,
        OPTIONS_OF_FORMAT_3,
        Submission("", metadata={"a": "b"}, webhook="http://127.0.0.1"),
    ),
    **codec.result_fields(SAVED_WITH_VEHICLES, 3),
    **codec.progress_fields(Progress("done", 1, 1, 1, (1, 2, 3), (1, 2, 3))),
    **dict.fromkeys(("created_at", "finished_at"), b"1798116012303"),
    "state": b"failed",
    "attempts": b"1",
    "error": encode(problem("internal", 500, "Internal error", "The log has the cause.")),
}
_ARCHIVES = [bytes(codec.encode_instance(instance)) for instance in (PLAIN, FULL_WITH_VEHICLES)]
STORED_PARTS = [
    *((_RECORD, name) for name, value in _RECORD.items() if value),
    *((members, name) for members in map(_members, _ARCHIVES) for name in members),
    ({"instance": _ARCHIVES[0]}, "instance"),
]
