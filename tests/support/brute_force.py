"""Every plan of a small instance with a distance matrix, in exact fractions, without the product's code."""

from fractions import Fraction
from itertools import combinations


def exact(value):
    return Fraction(str(value))


def dominates(one, other):
    return one != other and all(a >= b for a, b in zip(one, other, strict=True))


class BruteForce:
    def __init__(self, instance, components):
        self._levels, self._components = instance.get("alpha_levels", [0, 1]), components
        sites, rows = instance["sites"], instance["distances"]["matrix"]
        demands = [self._lift(point["demand"]) for point in instance["demand_points"]]
        costs = {site["id"]: self._lift(site["cost"]) for site in sites}
        self.required = {site["id"] for site in sites if site.get("required")}
        self._covers = {
            site["id"]: {i for i, row in enumerate(rows) if self._fits(row[j], site["radius"])}
            for j, site in enumerate(sites)
        }
        self.values = {}
        for size in range(instance.get("max_sites", len(sites)) + 1):
            for plan in combinations(costs, size):
                cost = self._sum(costs[site] for site in plan)
                if self.required <= set(plan) and self._fits(cost, instance.get("budget", cost)):
                    self.values[plan] = self._sum(demands[point] for point in self.covered(plan))
        reached = set(self.values.values())
        self.front = {one for one in reached if not any(dominates(other, one) for other in reached)}
        self.ideal = tuple(map(max, zip(*self.front, strict=True)))

    def covered(self, plan):
        return set().union(*(self._covers[site] for site in plan))

    def score(self, values, lambdas, rho):
        gaps = [best - value for best, value in zip(self.ideal, values, strict=True)]
        return max(exact(weight) * gap for weight, gap in zip(lambdas, gaps, strict=True)) + exact(rho) * sum(
            gaps
        )

    def _lift(self, number):
        values = [exact(value) for value in (number if isinstance(number, list | tuple) else [number] * 3)]
        if len(values) == self._components:
            return values
        low, left, right, high = values[0], values[1], values[-2], values[-1]
        rising = [low + exact(level) * (left - low) for level in self._levels]
        return rising + [high - exact(level) * (high - right) for level in reversed(self._levels)]

    def _fits(self, number, limit):
        return number is not None and all(
            a <= b for a, b in zip(self._lift(number), self._lift(limit), strict=True)
        )

    def _sum(self, numbers):
        return tuple(map(sum, zip([0] * self._components, *numbers, strict=True)))
