"""A fuzzy number as flat columns, which is what spreadsheets and GIS programs can sort and style by."""

from fmclp_worker.model.fuzzy import Shape


def column_names(field: str, shape: Shape) -> list[str]:
    """A name for each component; the ends of a cut above 0 carry its level, as in `demand_low_0.5`."""
    if shape.alpha_levels is None:
        return [f"{field}_low", field, f"{field}_high"]
    levels = [f"_{level:.15g}" if level else "" for level in shape.alpha_levels]
    return [f"{field}_low{level}" for level in levels] + [f"{field}_high{level}" for level in levels[::-1]]
