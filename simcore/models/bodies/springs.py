"""Carries the stretch of each contact over to a new list of pairs."""

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Doubles, Ints
from simcore.jit import inline, kernel, unsigned
from simcore.people.bodies import MOST_DISKS
from simcore.people.touching import Pairs, Parts

Keys = NDArray[np.uint64]


@kernel
def describe_pairs(
    ids: Ints, parts: Parts, pairs: Pairs, wall_materials: Ints, kinds: int, keys: Keys, law_of: Ints
) -> None:
    """Give each pair its law, and a key that does not depend on the crowd's order and is never 0."""
    for pair in range(len(keys)):
        a, b = pairs.first[pair], pairs.second[pair]
        first = ids[parts.owner[a]] * MOST_DISKS + a - parts.start[parts.owner[a]]
        if b >= 0:
            second, material = ids[parts.owner[b]] * MOST_DISKS + b - parts.start[parts.owner[b]], parts.material[b]
        else:
            second, material = 2**32 + b, wall_materials[~b]
        keys[pair] = unsigned(min(first, second)) << unsigned(32) ^ unsigned(max(first, second))
        law_of[pair] = parts.material[a] * kinds + material


@inline
def _slot(table: Keys, key: int) -> int:
    """Where a key is, or else the empty place where it belongs."""
    mask = unsigned(len(table) - 1)
    slot = (key * unsigned(0x9E3779B97F4A7C15)) >> unsigned(32) & mask
    while table[slot] != key and table[slot] != 0:
        slot = (slot + unsigned(1)) & mask
    return slot


@kernel
def _look_up(old_keys: Keys, old: Doubles, new_keys: Keys, new: Doubles, table: Keys, values: Doubles) -> None:
    for pair in range(len(old)):
        if old[pair] != 0:
            slot = _slot(table, old_keys[pair])
            table[slot], values[slot] = old_keys[pair], old[pair]
    for pair in range(len(new)):
        new[pair] = values[_slot(table, new_keys[pair])]


def carried_over(old_keys: Keys, stretches: Doubles, new_keys: Keys) -> Doubles:
    """Return the tangential displacements of the contacts that persist.

    A stretch has the same sign whichever disk comes first: both the tangent and the shear turn round.
    """
    size, carried = 4 << int(np.count_nonzero(stretches)).bit_length(), np.empty(len(new_keys))
    _look_up(old_keys, stretches, new_keys, carried, np.zeros(size, np.uint64), np.zeros(size))
    return carried
