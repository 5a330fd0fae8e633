"""FILE and the flags that say how to read it. They reach `inputs.read_request` as typed."""

from collections.abc import Callable

import click


def last_file(ctx: click.Context, flag: click.Parameter, files: tuple[object, ...]) -> object:
    """A flag that is given twice takes the last, and says so if that drops a file."""
    if dropped := [str(file) for file in dict.fromkeys(files) if file != files[-1]]:
        doubt = f"{flag.opts[0]} takes one file, so {files[-1]} is used and not {' or '.join(dropped)}."
        ctx.meta.setdefault(DROPPED, []).append(doubt)
    return files[-1] if files else None


DROPPED = "dropped files"
_FUZZY = "N[,N,N]"
_DECLARATIONS = (
    click.argument("file"),
    click.option(
        "--radius",
        metavar=_FUZZY,
        help="How far a site reaches: 5km, 4,5,6mi or 15min. Bare, metres with lat and lon.",
    ),
    click.option("--budget", metavar=_FUZZY, help="The most that the open sites may cost."),
    click.option("--max-sites", type=click.IntRange(0), metavar="N", help="The most sites that may open."),
    click.option(
        "--sites",
        metavar="FILE",
        multiple=True,
        callback=last_file,
        help="A table of candidate sites. Default: one at every point.",
    ),
    click.option(
        "--distances",
        metavar="FILE",
        multiple=True,
        callback=last_file,
        help="A table of distances: long form or a labelled matrix.",
    ),
    click.option("--demand-spread", metavar="S", help="Widen crisp demands: 0.2 makes 100 (80, 100, 120)."),
    click.option("--distance-spread", metavar="S", help="Widen crisp distances likewise."),
    click.option(
        "--coverage",
        type=click.Choice(["componentwise", "scenario"]),
        help="The paper's rule (default), or true worst, likely and best cases.",
    ),
    click.option("--decay", metavar="WITHIN:SHARE,…", help="Gradual coverage, such as 0.5:1,1:0.4."),
    click.option(
        "--group-limit",
        "group_limits",
        multiple=True,
        metavar="GROUP=MIN..MAX",
        help="How many sites of a group open: north=1..3, north=2, '*=..1'. May be repeated.",
    ),
    click.option("--min-spacing", metavar="LENGTH", help="The least distance between two open sites."),
    click.option(
        "--region-floor",
        "region_floors",
        multiple=True,
        metavar="REGION=SHARE",
        help="The least share of a region's demand to cover: rural=0.6. May be repeated.",
    ),
    click.option("--capacity", metavar=_FUZZY, help="The most demand that a site without its own can serve."),
    click.option(
        "--roads",
        metavar="FILE",
        multiple=True,
        callback=last_file,
        help="Measure along the streets of an OpenStreetMap extract.",
    ),
    click.option(
        "--mode", type=click.Choice(["walk", "bike", "drive"]), help="How people travel the streets."
    ),
    click.option("--speed", metavar=_FUZZY, help="In km/h. Default: a fuzzy speed that suits the mode."),
    click.option(
        "--direction",
        type=click.Choice(["to-site", "from-site"]),
        help="People travel to a site (default), or a vehicle leaves it.",
    ),
    click.option("--crs", metavar="SYSTEM", help="The reference system of x and y, such as EPSG:25832."),
    click.option("--encoding", metavar="NAME", help="The code page of the text files, such as cp1250."),
    click.option("--skip-incomplete", is_flag=True, help="Leave out rows that lack coordinates or demand."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="TABLE.FIELD=HEADER",
        help="Name a column of points, sites or distances. May be repeated.",
    ),
)


def reads_an_instance(command: Callable[..., None]) -> Callable[..., None]:
    for declare in reversed(_DECLARATIONS):
        command = declare(command)
    return command
