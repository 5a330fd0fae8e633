"""One step of the sweep: every label either opens the next site or leaves it closed.

A label stands for a partial plan, and holds its totals, of which more is always better. Its state is the set
of those items that it has taken and that a later site touches too. Labels of one state have the same
completions, so one that another equals or passes in every total can go.
"""

from typing import NamedTuple

import numpy as np

from fmclp_worker.solver.compiled import (
    Flags,
    Int32s,
    Int64s,
    Int64Table,
    Reals,
    RealTable,
    compiled_for_search,
    inner,
)

BLOCK = 8  # zones, and blocks of zones, that one test can pass over
NONE = -1
DROPPED = 2**30  # as a label's zone
STATES, LABELS, OPENED, EFFORT = range(4)


class Layer(NamedTuple):
    keys: Int64Table  # per state, a bit for each item
    rests: RealTable  # per state and direction: what the items that are still to be had add to the bound
    first: Int32s  # per state, its list of labels
    following: Int32s  # per label
    totals: RealTable
    zone: Int32s  # no completion reaches an earlier zone
    trail: Int32s  # its last opening
    promise: Reals  # how near its bound stays to the root's, in its best direction
    counters: Int64s

    @classmethod
    def empty(cls, states: int, labels: int, words: int, totals: int, directions: int) -> "Layer":
        first, following, zone, trail = (
            np.empty(n, dtype=np.int32) for n in (states, labels, labels, labels)
        )
        keys, rests = np.empty((states, words), dtype=np.int64), np.empty((states, directions))
        counters = np.zeros(4, dtype=np.int64)
        return cls(
            keys, rests, first, following, np.empty((labels, totals)), zone, trail, np.empty(labels), counters
        )


class Items(NamedTuple):
    """The rows, and the sets of which one site at most may open."""

    bits: Int64s
    gains: RealTable  # per total
    rests: RealTable  # per direction
    is_conflict: Flags


class Step(NamedTuple):
    items: Int64s  # the site's own; those that no later site touches come first
    ending: int  # how many those are
    gain: Reals  # per total, whatever the state
    least: Reals  # per total: with less, no completion is feasible
    enough: Reals  # and more than this is of no use
    tails: RealTable  # per number of sites that may still open, and direction: what they add to the bound
    max_sites: int
    first_trail: int


class Thresholds(NamedTuple):
    """What a bound must reach in each direction: for each zone, and the least of each block of them."""

    slopes: RealTable  # totals × directions
    zones: RealTable
    blocks: RealTable
    large_blocks: RealTable
    roots: Reals  # per direction, the bound before any site is decided
    scales: Reals


class Scratch(NamedTuple):
    table: Int32s  # a hash table of the new states, empty
    earlier: Int32s  # for each opening, the one before it
    gain: Reals
    bound: Reals


@compiled_for_search
def advance(
    old: Layer, new: Layer, items: Items, step: Step, thresholds: Thresholds, scratch: Scratch, effort: int
) -> None:
    """Fills `new`, unless that takes more than the `effort`."""
    counters = new.counters
    for state in range(old.counters[STATES]):
        for opens in range(2):
            if counters[EFFORT] > effort or not _move(old, state, opens, new, items, step, scratch.gain):
                continue
            target = rivals = NONE
            label = old.first[state]
            while label != NONE:
                if old.zone[label] != DROPPED and _extend(old, label, new, step, thresholds, scratch):
                    if target == NONE:
                        target = _state_like(new, scratch.table)
                        rivals = new.first[target]
                    made = counters[LABELS]
                    if _insert(new, target, rivals):
                        new.trail[made] = old.trail[label]
                        if opens:
                            scratch.earlier[counters[OPENED]] = old.trail[label]
                            new.trail[made] = step.first_trail + counters[OPENED]
                            counters[OPENED] += 1
                label = old.following[label]
            if target == counters[STATES]:
                counters[STATES] += 1


@inner
def _move(old: Layer, state: int, opens: int, new: Layer, items: Items, step: Step, gain: Reals) -> bool:
    """Write the state that follows into the first free line. False if the site may not open."""
    line = new.counters[STATES]
    for word in range(old.keys.shape[1]):
        new.keys[line, word] = old.keys[state, word]
    for d in range(old.rests.shape[1]):
        new.rests[line, d] = old.rests[state, d]
    for c in range(len(gain)):
        gain[c] = opens * step.gain[c]
    for n in range(len(step.items) if opens else step.ending):
        item = step.items[n]
        word, bit = items.bits[item] >> 6, 1 << (items.bits[item] & 63)
        if not old.keys[state, word] & bit:
            for d in range(old.rests.shape[1]):
                new.rests[line, d] -= items.rests[item, d]
            for c in range(len(gain) if opens else 0):
                gain[c] += items.gains[item, c]
        elif opens and items.is_conflict[item]:
            return False
        new.keys[line, word] = new.keys[line, word] & ~bit if n < step.ending else new.keys[line, word] | bit
    new.counters[EFFORT] += len(step.items) if opens else step.ending
    return True


@inner
def _extend(old: Layer, label: int, new: Layer, step: Step, thresholds: Thresholds, scratch: Scratch) -> bool:
    """Write the label that follows into the first free line. False if it can reach no zone."""
    line, state, bound = new.counters[LABELS], new.counters[STATES], scratch.bound
    for c in range(len(scratch.gain)):
        new.totals[line, c] = min(old.totals[label, c] + scratch.gain[c], step.enough[c])
        if new.totals[line, c] < step.least[c]:
            return False
    room = step.max_sites + int(new.totals[line, 0])
    for d in range(len(bound)):
        bound[d] = new.rests[state, d] + step.tails[room, d]
    for c in range(1, len(scratch.gain)):
        total = new.totals[line, c]
        for d in range(len(bound)):
            bound[d] += total * thresholds.slopes[c, d]
    zone, tests = old.zone[label], len(scratch.gain)
    while zone < len(thresholds.zones):
        tests += 1
        if zone % BLOCK**2 == 0 and _misses(bound, thresholds.large_blocks, zone // BLOCK**2):
            zone += BLOCK**2
        elif zone % BLOCK == 0 and _misses(bound, thresholds.blocks, zone // BLOCK):
            zone += BLOCK
        elif _misses(bound, thresholds.zones, zone):
            zone += 1
        else:
            break
    new.zone[line], promise = zone, -np.inf
    for d in range(len(bound)):
        promise = max(promise, (bound[d] - thresholds.roots[d]) * thresholds.scales[d])
    new.promise[line] = promise
    new.counters[EFFORT] += tests
    return bool(zone < len(thresholds.zones))


@inner
def _misses(bound: Reals, thresholds: RealTable, line: int) -> bool:
    misses = False
    for d in range(len(bound)):
        misses |= bound[d] < thresholds[line, d]
    return misses


@inner
def _state_like(new: Layer, table: Int32s) -> int:
    """The state that equals the one in the first free line, or else that one."""
    line, code = new.counters[STATES], 0
    for word in range(new.keys.shape[1]):
        code = (code ^ new.keys[line, word] ^ (code >> 29)) * 0x2545F4914F6CDD1D
    slot = (((code ^ (code >> 32)) * 0x2545F4914F6CDD1D) >> 24) % len(table)
    while table[slot] != NONE:
        differs = 0
        for word in range(new.keys.shape[1]):
            differs |= new.keys[line, word] ^ new.keys[table[slot], word]
        if not differs:
            return int(table[slot])
        slot = (slot + 1) % len(table)
    table[slot], new.first[line] = line, NONE
    return int(line)


@inner
def _insert(new: Layer, state: int, rival: int) -> bool:
    """Add the label in the first free line unless a rival is as good, and drop the rivals that it passes.

    The rivals are the state's labels from other sources. Those of one source have been compared before.
    """
    line = new.counters[LABELS]
    while rival != NONE:
        is_worse = is_better = True
        for c in range(new.totals.shape[1]):
            is_worse &= new.totals[line, c] <= new.totals[rival, c]
            is_better &= new.totals[line, c] >= new.totals[rival, c]
        new.counters[EFFORT] += 1
        if is_worse:
            return False
        if is_better:
            new.zone[rival] = DROPPED
        rival = new.following[rival]
    new.following[line], new.first[state] = new.first[state], line
    new.counters[LABELS] += 1
    return True
