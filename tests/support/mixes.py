"""Small requests that draw every feature together, with the awkward corners of each."""

import math
import random
from dataclasses import dataclass

_QUOTAS = [
    {"min": 1},
    {"max": 0},
    {"max": 1},
    {"max": 1},
    {"max": 2},
    {"min": 1, "max": 2},
    {"min": 0},
    {"max": 9},
]
_DECAYS = [[(0.5, 1), (1, 0.4)], [(0.4, 0.9), (0.75, 0.5), (1, 0.25)], [(1, 0.7)]]


@dataclass
class Mix:
    instance: dict
    options: dict
    components: int
    stop_at: int | None  # the look at the stop signal that finds it set

    @property
    def for_brute_force(self):
        """With a matrix of distances, and as the method sees its figures."""
        instance = self.with_matrix
        return _central(instance) if self.options["method"] == "crisp" else instance

    @property
    def with_matrix(self):
        points, sites, form = (self.instance[part] for part in ("demand_points", "sites", "distances"))
        if "matrix" in form:
            return self.instance
        factors = 1 - form["spread"], 1, 1 + form["spread"]
        lengths = [[math.dist((p["x"], p["y"]), (s["x"], s["y"])) for s in sites] for p in points]
        matrix = [[[round(length * factor, 11) for factor in factors] for length in row] for row in lengths]
        return self.instance | {"distances": {"matrix": matrix}}

    def limit(self, name, step):
        """A step of the curve, as the method sees it."""
        return {name: _central(step) if self.options["method"] == "crisp" else step}


def draw_mix(seed):
    draw = _Draw(seed)
    instance = draw.places()
    draw.add_rules(instance)
    draw.add_network(instance)
    stop_at = draw.choice([0, 1, 2, 3, 4, 6, 9, 14, 25]) if draw.chance(0.15) else None
    options = draw.options(instance)
    if draw.chance(0.25):
        draw.add_vehicles(instance, options)
    return Mix(instance, options, draw.components, stop_at)


class _Draw(random.Random):
    def __init__(self, seed):
        super().__init__(f"mix {seed}")
        self.components = self.choice([3, 3, 3, 3, 4, 6])
        self._amounts = self.choice(["ties", "whole", "whole", "decimal", "unrounded", "scales"])
        self._scale = self.choice([1, 1, 1, 1e-6, 1e7])

    def chance(self, share):
        return self.random() < share

    def fuzzy(self, value, width=None):
        width = width or self.choice([1, 3, self.components, self.components])
        values = sorted(value() for _ in range(width))
        return values if width > 1 else values[0]

    def tenths(self, low, high):
        return lambda: self.randint(low, high) / 10

    def amount(self):
        """A demand or a capacity."""
        match self._amounts:
            case "unrounded":
                return self.random() * 30 * self._scale
            case "scales":
                return float(f"{self.randint(0, 99)}e{self.choice([-3, 0, 6])}")
            case "decimal":
                return float(f"{self.randint(0, 999) / 100 * self._scale:.9g}")
        return float(f"{self.randint(0, 2 if self._amounts == 'ties' else 30) * self._scale:.9g}")

    def places(self):
        def spot():
            return {"x": self.randint(0, 8), "y": self.randint(0, 4)}

        points = [
            {"id": f"p{n}", **spot(), "demand": 0 if self.chance(0.1) else self.fuzzy(self.amount)}
            for n in range(self.choice([1, 3, 5, 7, 9, 12]))
        ]
        has_costs, is_crisp = self.chance(0.7), self.chance(0.15)
        sites = [
            {
                "id": n,
                **spot(),
                "cost": self.fuzzy(self.tenths(0, 4)) if has_costs else 1,
                "radius": [2] * self.components
                if is_crisp
                else self.fuzzy(lambda: self.randint(1, 3), self.components),
            }
            for n in range(self.choice([1, 3, 4, 5, 5, 6, 6, 7]))
        ]
        instance = {
            "demand_points": points,
            "sites": sites,
            "coverage": self.choice(["scenario", "componentwise"]),
        }
        if self.components == 6:
            instance["alpha_levels"] = [0, self.choice([0.25, 0.5]), 1]
        if self.chance(0.5):
            return instance | {"distances": {"metric": "euclidean", "spread": self.choice([0, 0, 0.25])}}
        return instance | {"distances": {"matrix": [[self._distance() for _ in sites] for _ in points]}}

    def _distance(self):
        distance = self.fuzzy(lambda: self.randint(0, 3)) if self.chance(0.4) else None
        return [*distance[:-1], None] if isinstance(distance, list) and self.chance(0.1) else distance

    def _label(self, rows, field):
        """One label may hold every row, and `*` may be left with none."""
        names = self.choice(["a", "a", ["a", None], "ab", ["a", "b", "c", None]])
        for row in rows:
            row[field] = self.choice(names)
        rows[0][field] = "a"
        given = [*sorted({row[field] for row in rows} - {None}), "*"]
        return self.sample(given, self.randint(1, 2))

    def add_rules(self, instance):
        points, sites = instance["demand_points"], instance["sites"]
        if self.chance(0.3):
            share = self.choice([0.2, 0.2, 0.4, 1])
            for site in sites:
                site["required"] = self.chance(share)
        if self.chance(0.4):
            instance["group_limits"] = {name: self.choice(_QUOTAS) for name in self._label(sites, "group")}
        if self.chance(0.25):
            instance["min_spacing"] = self.choice([0, 1, 2, 3, 5, 99])
        regions = self._label(points, "region") if self.chance(0.45) else []
        if self.chance(0.25):
            for site in self.sample(sites, self.randint(1, len(sites))):
                site["capacity"] = self.choice([0, 1e12, *(self.fuzzy(self.amount) for _ in range(6))])
            if self.chance(0.4):
                instance["capacity"] = self.choice([1e12, self.fuzzy(self.amount)])
            return
        if self.chance(0.3):
            instance["decay"] = [{"within": within, "share": share} for within, share in self.choice(_DECAYS)]
        if regions and self.chance(0.7):
            instance["region_floors"] = {name: self.choice([0, 0.1, 0.1, 0.25, 0.5, 1]) for name in regions}

    def add_network(self, instance):
        sites = instance["sites"]
        share = self.choice([0, 0, 0.3, 0.5, 0.5, 1])
        for site in sites:
            if self.chance(share):
                site["existing"] = True
                if self.chance(0.7):
                    del site["cost"]
            elif not site.get("required") and self.chance(0.08):
                site["excluded"] = True
        most = _most_changes(sites)
        for name in most if share or self.chance(0.2) else ():
            if self.chance(0.45):
                instance[name] = min(self.choice([0, 1, 1, 2, 9]), most[name])

    def add_vehicles(self, instance, options):
        sites = instance["sites"]
        for part in (instance, *sites, options):
            for name in ("decay", "capacity", "ties"):
                part.pop(name, None)
        instance["busy"] = self.fuzzy(lambda: self.choice([0, 0.01, 0.25, 0.3, 0.5, 0.5, 0.7, 0.95]))
        if self.chance(0.25):
            return
        if self.chance(0.3) and "target_share" not in options:
            options["curve"] = {"max_vehicles": sorted(self.sample(range(6), self.randint(1, 3)))}
        else:
            instance["max_vehicles"] = self.choice([0, 1, 2, 3, 3, 4, 4, 5])
        if self.chance(0.3):
            instance["room"] = self.choice([1, 2, 3])
        for site in sites:
            if self.chance(0.25):
                site["room"] = self.choice([1, 2, 9])
            if site.get("existing") and self.chance(0.5):
                site["vehicles"] = self.randint(1, 3)

    def options(self, instance):
        most = _most_changes(instance["sites"])
        changes = [name for name in most if most[name]] if most["move"] else []
        question = self.choice(["plan", "plan", "max_sites", "budget", "target", *changes])
        limits = self.choice(
            ["max_sites", "budget", "max_sites budget", "" if question != "plan" else "budget"]
        )
        if (question in changes or instance.keys() & most) and self.chance(0.6):
            limits = ""
        unit = 10 if all(site.get("cost", 1) == 1 for site in instance["sites"]) else 2
        if "max_sites" in limits:
            instance["max_sites"] = self.choice([0, 1, 2, 2, 3, 3, 4, 9])
        if "budget" in limits:
            instance["budget"] = 0 if self.chance(0.05) else self.fuzzy(self.tenths(unit, 5 * unit))
        options = {
            "method": self.choice(["tchebycheff", "tchebycheff", "complete", "complete", "crisp"]),
            "solver": self.choice(["highs", "highs", "gurobi"]),
            "gap": self.choice([0, 0, 0, 0, 0.02, 0.3]),
        }
        steps = sorted(self.sample(range(7), self.randint(1, 3)))
        if question == "max_sites":
            options["curve"] = {"max_sites": steps}
        elif question in changes:
            options["curve"] = {question: sorted({min(step // 2, most[question]) for step in steps})}
        elif question == "budget":
            spread = self.choice([0, 1])
            budgets = [[(step + more) * unit / 10 for more in (0, 0, spread)] for step in steps]
            options["curve"] = {"budget": budgets}
        elif question == "target":
            options["target_share"] = self.choice([0.1, 0.25, 0.5, 1, "all", "all"])
        if self.chance(0.15):
            lambdas = [self.choice([0, 1, 3]) for _ in range(self.components - 1)]
            options["weights"] = [{"lambda": [1, *lambdas], "rho": self.choice([0, 0.01])}]
        has_capacities = any("capacity" in part for part in (instance, *instance["sites"]))
        if not has_capacities and "decay" not in instance and self.chance(0.4):
            options["ties"] = "nearest"
        return options


def _most_changes(sites):
    existing = [site for site in sites if site.get("existing")]
    return {"add": 9, "move": 9 * bool(existing), "close": sum(not site.get("required") for site in existing)}


def _central(value):
    """Every fuzzy number in a JSON value replaced by its most likely value."""
    if isinstance(value, dict):
        return {
            name: inner if name == "alpha_levels" else _central_of(name, inner)
            for name, inner in value.items()
        }
    if not isinstance(value, list):
        return value
    if isinstance(value[0], dict):
        return list(map(_central, value))
    left, right = value[(len(value) - 1) // 2], value[len(value) // 2]
    return None if right is None else float(f"{(left + right) / 2:.15g}")


def _central_of(name, value):
    return [list(map(_central, row)) for row in value] if name == "matrix" else _central(value)
