"""The chart in docs/performance.md."""

from matplotlib.figure import Figure

_SERIES = [
    ("published algorithm, up to its cap", "s", "#777777"),
    ("fmclp, nine weights", "o", "#0072b2"),
    ("fmclp, whole front", "x", "#d55e00"),
]


def draw(times, path):
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    axes = figure.subplots()
    names = sorted(times, key=times.get)
    for column, (label, marker, colour) in enumerate(_SERIES):
        seconds = [times[name][column] for name in names]
        axes.plot(seconds, marker, color=colour, label=label, markersize=5)
    axes.set(yscale="log", ylabel="seconds on HiGHS, one thread", xlim=(-1, len(names)), xticks=[])
    axes.set_xlabel(f"{len(names)} cases, in the order of the published algorithm's time")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(axis="y", color="#dddddd")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(_SERIES), frameon=False)
    figure.savefig(path, dpi=100)
