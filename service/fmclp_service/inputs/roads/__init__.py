"""Distances along the streets of an OpenStreetMap extract."""

from fmclp_service.inputs.roads.measures import metres_per_minute
from fmclp_service.inputs.roads.measuring import DIRECTIONS, RoadPairs, road_pairs
from fmclp_service.inputs.roads.rules.modes import MODES

__all__ = ["DIRECTIONS", "MODES", "RoadPairs", "metres_per_minute", "road_pairs"]
