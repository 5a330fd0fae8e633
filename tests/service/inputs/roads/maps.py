"""Small street maps, drawn in metres east and north of a spot on the equator."""

from xml.sax.saxutils import quoteattr

import numpy as np
import pytest

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.roads import road_pairs
from fmclp_worker.model.distances import EARTH_RADIUS_METRES


def tags_of(text):
    """`highway=path, foot=no` as a dict."""
    return dict(tag.split("=") for tag in text.split(", ") if tag)


def about(metres):
    """OpenStreetMap rounds to a centimetre."""
    return None if metres is None else pytest.approx(metres, abs=0.05, rel=2e-5)


class Map:
    def __init__(self, folder, origin=(10, 0)):
        self.path, self.origin = folder / "map.osm", origin
        self.nodes, self.node_tags, self.ways, self.relations = {}, {}, [], []

    def way(self, *corners, tags=""):
        """A residential street, unless the tags name another class. Ways are numbered from 1."""
        nodes = [self.nodes.setdefault(corner, len(self.nodes) + 1) for corner in corners]
        classless = tags_of(tags).keys().isdisjoint({"route", "man_made", "railway", "waterway", "natural"})
        self.ways.append((nodes, ({"highway": "residential"} if classless else {}) | tags_of(tags)))
        return self

    def restriction(self, tags, sources, via, targets):
        """The members are lists of ways' numbers; `via` may instead be a corner."""
        middle = [("node", self.nodes[via])] if isinstance(via, tuple) else [("way", way) for way in via]
        members = [("way", way, "from") for way in sources] + [(*member, "via") for member in middle]
        members += [("way", way, "to") for way in targets]
        self.relations.append((members, {"type": "restriction"} | tags_of(tags)))
        return self

    def block(self, tags="", size=(400, 300)):
        """The tags are those of the south side, drawn eastwards; the three other sides are open to all."""
        east, north = size
        return self.way((0, 0), (east, 0), tags=tags).way((east, 0), (east, north), (0, north), (0, 0))

    def degrees(self, places):
        north = np.degrees(np.array(places, dtype=float) / EARTH_RADIUS_METRES)
        lon, lat = (self.origin + north / [np.cos(np.radians(self.origin[1])), 1]).T
        return np.column_stack([(lon + 180) % 360 - 180, lat])

    def elements(self):
        def written(tags):
            return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

        nodes = [
            f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}">'
            f"{written(tags_of(self.node_tags.get(corner, '')))}</node>"
            for (corner, node), (lon, lat) in zip(
                self.nodes.items(), self.degrees([*self.nodes]), strict=True
            )
        ]
        ways = [
            f'<way id="{way}">' + "".join(f'<nd ref="{node}"/>' for node in refs) + written(tags) + "</way>"
            for way, (refs, tags) in enumerate(self.ways, 1)
        ]
        relations = [
            f'<relation id="{relation}">'
            + "".join('<member type="{}" ref="{}" role="{}"/>'.format(*member) for member in members)
            + f"{written(tags)}</relation>"
            for relation, (members, tags) in enumerate(self.relations, 1)
        ]
        return nodes + ways + relations

    def write(self, elements=None):
        body = "\n".join(self.elements() if elements is None else elements)
        self.path.write_text(
            f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>\n', encoding="utf-8"
        )
        return self

    def pairs(self, points, sites, reach=1e6, **options):
        if not self.path.exists():
            self.write()
        options = {"timed": False, "mode": "drive", "max_pairs": 10**6} | options
        reach = np.broadcast_to(reach, len(sites))
        return road_pairs(self.path, self.degrees(points), self.degrees(sites), reach, **options)

    def distance(self, point, site, **options):
        """The lowest value from the point to the site, or None."""
        values = self.pairs([point], [site], **options).values
        return values[0, 0] if len(values) else None

    def minutes(self, point, site, **options):
        return self.pairs([point], [site], timed=True, **options).values[0].tolist()

    def refusal(self, points=((0, 0),), sites=((0, 0),), **options):
        with pytest.raises(InputError) as caught:
            self.pairs(points, sites, **options)
        return str(caught.value)
