"""Every plan of a small instance with a distance matrix, in exact fractions, without the product's code."""

import copy
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement

OUT_OF_REACH = Fraction(10**30)


@cache
def exact(value):
    return OUT_OF_REACH if value is None else Fraction(str(value))


def dominates(one, other):
    return one != other and all(a >= b for a, b in zip(one, other, strict=True))


def subsets(items, most=None):
    return (
        some
        for size in range(len(items) + 1 if most is None else most + 1)
        for some in combinations(items, size)
    )


class Plans:
    """Some feasible plans, by their open sites, each once for each of its vehicles."""

    def __init__(self, values):
        self.values, self.front = values, set()
        for one in sorted(set(values.values()), reverse=True):
            if not any(dominates(other, one) for other in self.front):
                self.front.add(one)
        self.ideal = tuple(map(max, zip(*self.front, strict=True)))

    def score(self, values, lambdas, rho, ideal=None):
        gaps = [best - value for best, value in zip(ideal or self.ideal, values, strict=True)]
        return max(exact(w) * gap for w, gap in zip(lambdas, gaps, strict=True)) + exact(rho) * sum(gaps)


class BruteForce(Plans):
    def __init__(self, instance, components):
        self._instance, self._components, self.likely = instance, components, (components - 1) // 2
        self._levels = instance.get("alpha_levels", [0, 1])
        self._sites = {site["id"]: site for site in instance["sites"]}
        self._demands = [self._lift(point["demand"]) for point in instance["demand_points"]]
        self._costs = {name: self._lift(site.get("cost", 0)) for name, site in self._sites.items()}
        self.required, self.existing, self.excluded = (
            {name for name, site in self._sites.items() if site.get(mark)}
            for mark in ("required", "existing", "excluded")
        )
        self._busy = self._lift(instance.get("busy", 0))[::-1]
        self.today = tuple(
            name for name in sorted(self.existing) for _ in range(self._sites[name].get("vehicles", 1))
        )
        self.total = self._sum(self._demands)
        self._shares = {rule: self._shares_by(rule) for rule in ("componentwise", "scenario")}
        self._within_reach = cache(self._within_reach)
        self.covered_demand = cache(self.covered_demand)
        self._enumerate()

    def _enumerate(self):
        plans = subsets(self._sites, self._instance.get("max_sites"))
        if (fleet := self._instance.get("max_vehicles")) is not None:
            plans = (
                it for size in range(fleet + 1) for it in combinations_with_replacement(self._sites, size)
            )
        super().__init__({plan: self.covered_demand(plan) for plan in plans if not any(self.broken(plan))})

    def under(self, **limits):
        """The same instance with other limits."""
        other = copy.copy(self)
        other._instance = self._instance | limits
        other._enumerate()
        return other

    def cost(self, plan):
        return self._sum(self._costs[site] for site in set(plan))

    def demand_of(self, points):
        return self._sum(self._demands[point] for point in points)

    def shares(self, plan, rule=None):
        """Per point and component, leaving capacities aside."""
        by_site = self._shares[rule or self._instance.get("coverage", "componentwise")]
        shares = [(0,) * self._components] * len(self._demands)
        for site in plan:
            for point, given in by_site[site].items():
                shares[point] = tuple(map(self._with_one_more, shares[point], given, self._busy))
        return shares

    def _with_one_more(self, share, given, busy):
        return 1 - (1 - share) * busy if given and "busy" in self._instance else max(share, given)

    def covered_twice(self, plan):
        by_site = self._shares[self._instance.get("coverage", "componentwise")]
        return self._sum(
            [
                part * (sum(by_site[site].get(point, [0] * len(demand))[k] > 0 for site in plan) > 1)
                for k, part in enumerate(demand)
            ]
            for point, demand in enumerate(self._demands)
        )

    def covered_demand(self, plan, rule=None, points=None):
        if any("capacity" in part for part in (self._instance, *self._sites.values())):
            # A maximum flow is a minimum cut: some sites are full, and the others serve all that they reach.
            cuts = [
                self._sum([self._within_reach(frozenset(plan) - set(full), rule), *map(self._capacity, full)])
                for full in subsets(plan)
            ]
            return tuple(map(min, zip(*cuts, strict=True)))
        return self._within_reach(plan, rule, points)

    def ways(self, plan):
        """For each covered point, its likely covered demand and the likely distance to its nearest site."""
        by_site, rows = (
            self._shares[self._instance.get("coverage", "componentwise")],
            self._instance["distances"]["matrix"],
        )
        columns, ways = {name: j for j, name in enumerate(self._sites)}, []
        for point, shares in enumerate(self.shares(plan)):
            if shares[self.likely]:
                distances = [
                    self._lift(rows[point][columns[site]])
                    for site in plan
                    if any(by_site[site].get(point, ()))
                ]
                nearest = min(distances, key=lambda it: it[self.likely] + it[-1 - self.likely])
                ways.append((self._demands[point][self.likely] * shares[self.likely], nearest[self.likely]))
        return ways

    def mean_distance(self, plan):
        ways = self.ways(plan)
        demand = sum(weight for weight, _ in ways)
        return sum(weight * distance for weight, distance in ways) / demand if demand else None

    def broken(self, plan):
        """The rules that a plan breaks, each by words that its name holds."""
        instance, vehicles, plan = self._instance, plan, tuple(dict.fromkeys(plan))
        if len(vehicles) > instance.get("max_vehicles", len(plan)):
            yield "max_vehicles"
        if any(vehicles.count(it) > self._sites[it].get("room", instance.get("room", 99)) for it in plan):
            yield "room"
        if not self.required <= set(plan):
            yield "required sites"
        if self.excluded & set(plan):
            yield "excluded sites"
        add, move, close = (instance.get(name, 0) for name in ("add", "move", "close"))
        if not close <= len(self.existing - set(plan)) <= move + close:
            yield "existing sites"
        is_limited = instance.keys() & {"add", "move", "close"}
        if is_limited and (
            len(plan) > len(self.existing) + add - close or len(set(plan) - self.existing) > add + move
        ):
            yield "add"
        if len(plan) > instance.get("max_sites", len(plan)):
            yield "max_sites"
        if "budget" in instance and not self._fits(self.cost(plan), self._lift(instance["budget"])):
            yield "budget"
        for group, sites, limit in self._labelled(self._sites, "group", "group_limits"):
            if not limit.get("min", 0) <= len(sites & set(plan)) <= limit.get("max", len(plan)):
                yield f"group limit of {group!r}"
        if "min_spacing" in instance and any(map(self._too_close, combinations(plan, 2))):
            yield "min_spacing"
        for region, points, floor in self.regions():
            whole = self.demand_of(points)
            if not self._fits(
                [exact(floor) * part for part in whole], self._within_reach(vehicles, None, points)
            ):
                yield f"region floor of {region!r}"

    def regions(self):
        return self._labelled(dict(enumerate(self._instance["demand_points"])), "region", "region_floors")

    def _labelled(self, rows, label, field):
        settings = self._instance.get(field, {})
        for name in sorted({row.get(label) for row in rows.values()} - {None}) if settings else ():
            if (setting := settings.get(name, settings.get("*"))) is not None:
                yield name, frozenset(key for key, row in rows.items() if row.get(label) == name), setting

    def _too_close(self, pair):
        one, other = (self._sites[name] for name in pair)
        square = sum((exact(one[axis]) - exact(other[axis])) ** 2 for axis in "xy")
        return (
            square < exact(self._instance["min_spacing"]) ** 2
            and not set(pair) <= self.required | self.existing
        )

    def _capacity(self, site):
        return self._lift(self._sites[site].get("capacity", self._instance.get("capacity", 10**20)))

    def _within_reach(self, plan, rule, points=None):
        return self._sum(
            [part * share for part, share in zip(self._demands[point], shares, strict=True)]
            for point, shares in enumerate(self.shares(plan, rule))
            if any(shares) and (points is None or point in points)
        )

    def _shares_by(self, rule):
        steps = self._instance.get("decay", [{"within": 1, "share": 1}])

        def shares(distance, radius):
            best = [0] * self._components
            for step in reversed(steps):
                reach = [exact(step["within"]) * part for part in radius]
                for k in range(self._components):
                    if distance[-1 - k] <= reach[k] if rule == "scenario" else self._fits(distance, reach):
                        best[k] = exact(step["share"])
            return best

        rows = self._instance["distances"]["matrix"]
        return {
            name: {
                i: shares(self._lift(row[j]), self._lift(site["radius"]))
                for i, row in enumerate(rows)
                if row[j] is not None
            }
            for j, (name, site) in enumerate(self._sites.items())
        }

    def _lift(self, number):
        values = [exact(value) for value in (number if isinstance(number, list | tuple) else [number] * 3)]
        if len(values) == self._components:
            return values
        low, left, right, high = values[0], values[1], values[-2], values[-1]
        rising = [low + exact(level) * (left - low) for level in self._levels]
        return rising + [high - exact(level) * (high - right) for level in reversed(self._levels)]

    def _fits(self, number, limit):
        return all(a <= b for a, b in zip(number, limit, strict=True))

    def _sum(self, numbers):
        return tuple(map(sum, zip([0] * self._components, *numbers, strict=True)))
