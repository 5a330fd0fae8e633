"""OPL, osmium's format of one line for each object.

Handing osmium's objects to Python one by one takes ten times as long as all else. So osmium writes the
streets as OPL, and NumPy reads the numbers in bulk.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fmclp_service.inputs.roads.rules import access, classes, ferries, maxspeed, turns
from fmclp_service.inputs.roads.rules.classes import Tags
from fmclp_worker.model.arrays import Floats

NOWHERE = 999  # stands for the coordinates of a node that the file lacks

_KEYS = "|".join(sorted(access.KEYS | classes.KEYS | ferries.KEYS | maxspeed.KEYS | turns.KEYS))
# `Lines` puts a comma for the T before the tags, since a pattern with a fixed start is found much sooner.
_TAG = re.compile(rf",((?:{_KEYS})(?::[^=]*)?)=([^,]*)".encode())
_CLASS_TAGS = {(key.encode(), value.encode()) for key, value in classes.CLASSES}
_NAMES = [re.compile(rb",%s=([^,]*)" % key) for key in (b"name", b"ref")]
_MEMBER = re.compile(r"(?:^M|,)([nwr])(-?\d+)@([^,\s]*)")
_ESCAPE = re.compile("%([0-9a-f]+)%")
_TO_SPACES = bytes.maketrans(b"Nnxy,", b"     ")


@dataclass(frozen=True)
class Relation:
    tags: Tags
    members: list[tuple[str, int, str]]  # n, w or r; the id; the role

    def ids(self, kind: str, role: str) -> list[int]:
        return [member[1] for member in self.members if member[::2] == (kind, role)]


class Lines:
    """Gathers lines such as `n7 Tbarrier=gate x1.5 y2.5`, `w3 Thighway=path Nn7x1.5y2.5,n8xy` and
    `r1 Ttype=restriction Mw3@from,n7@via,w4@to`."""

    def __init__(self, deleted: set[bytes]) -> None:
        self.vertices: list[Floats] = []  # rows of id, lon, lat
        self.way_ids: list[int] = []
        self.sizes: list[int] = []
        self.kinds: list[int] = []
        self.names: list[bytes] = []
        self.barriers: dict[int, Tags] = {}
        self.restrictions: list[Relation] = []
        self._known: dict[tuple[tuple[bytes, bytes], ...], int] = {}
        self._deleted = deleted

    def add(self, lines: list[bytes]) -> None:
        kind_of, name_of, tags_of = (
            lru_cache(None)(self._kind),
            lru_cache(None)(_name),
            lru_cache(None)(_tags),
        )
        node_lists = []
        for line in lines:
            name, tags, rest = line.replace(b" T", b" ,", 1).split(b" ", 2)
            if name in self._deleted:
                continue
            if name.startswith(b"w"):
                if (size := rest.count(b"n")) > 1 and (kind := kind_of(tags)) is not None:
                    node_lists.append(rest)
                    self.way_ids.append(int(name[1:]))
                    self.sizes.append(size)
                    self.kinds.append(kind)
                    self.names.append(name_of(tags))
            elif name.startswith(b"n"):
                self.barriers[int(name[1:])] = tags_of(tags)
            elif tags_of(tags).get("type") in turns.TYPES:
                members = [(letter, int(id_), role) for letter, id_, role in _MEMBER.findall(rest.decode())]
                self.restrictions.append(Relation(tags_of(tags), members))
        numbers = b"".join(node_lists).replace(b"xy", b"x%dy%d" % (NOWHERE, NOWHERE)).translate(_TO_SPACES)
        self.vertices.append(np.fromstring(numbers, sep=" ").reshape(-1, 3))

    def tags_of_kinds(self) -> list[Tags]:
        return [_decoded(tags) for tags in self._known]

    def _kind(self, text: bytes) -> int | None:
        """Ways that differ only in tags that no rule reads, such as the name, are of one kind."""
        tags = tuple(_TAG.findall(text))
        return None if _CLASS_TAGS.isdisjoint(tags) else self._known.setdefault(tags, len(self._known))


def unescaped(text: bytes) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text.decode())


def _name(tags: bytes) -> bytes:
    return next((found[1] for pattern in _NAMES if (found := pattern.search(tags))), b"")


def _tags(text: bytes) -> Tags:
    return _decoded(tuple(_TAG.findall(text)))


def _decoded(tags: tuple[tuple[bytes, bytes], ...]) -> Tags:
    return {key.decode(): unescaped(value) for key, value in tags}
