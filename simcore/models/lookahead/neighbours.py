"""Each person's nearest neighbours, in order, with few branches that a processor could mispredict.

The people round one leaf of the tree are gathered once. Each person first tries the radius that the last one needed.
"""

import math
from typing import NamedTuple

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, signed, subroutine, unsigned
from simcore.models.lookahead.tree import BOTTOM, CHILD, FIRST, LAST, LEFT, RIGHT, TOP, KdTree

_SPARE = 1.2


class CandidateBuffer(NamedTuple):
    """Scratch space, with room for everyone."""

    x: Floats
    y: Floats
    distances: Floats
    who: Ints
    near: Ints


class Search(NamedTuple):
    """What one search leaves to the next."""

    leaf: int
    reach: float
    """The pool holds everyone so near to that leaf."""
    pooled: int
    radius: float


@inline
def first_search() -> Search:
    """Return the state of a neighbour search that has found nothing yet."""
    return Search(-1, f32(0), 0, f32(1))


@subroutine
def _gather(tree: KdTree, leaf: int, reach: float, stack: Ints, pool: CandidateBuffer) -> int:
    boxes, count, height = tree.boxes, 0, 1
    left, bottom = boxes[leaf, LEFT] - reach, boxes[leaf, BOTTOM] - reach
    right, top = boxes[leaf, RIGHT] + reach, boxes[leaf, TOP] + reach
    stack[0] = 0
    while height:
        height -= 1
        node = unsigned(stack[unsigned(height)])
        child = tree.nodes[node, CHILD]
        if child:
            for each in (unsigned(child + 1), unsigned(child)):
                across = (boxes[each, LEFT] <= right) & (boxes[each, RIGHT] >= left)
                stack[unsigned(height)] = each
                height += across & (boxes[each, BOTTOM] <= top) & (boxes[each, TOP] >= bottom)
        else:
            for k in range(unsigned(tree.nodes[node, FIRST]), unsigned(tree.nodes[node, LAST])):
                x, y, at = tree.x[k], tree.y[k], unsigned(count)
                pool.x[at], pool.y[at], pool.who[at] = x, y, tree.who[k]
                count += (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    return count


@inline
def find_neighbours(
    tree: KdTree, k: int, sight: float, most: int, last: Search, stack: Ints, pool: CandidateBuffer, found: Ints
) -> tuple[int, Search]:
    """Find the neighbours of the tree's `k`th person, and return how many there are."""
    (leaf, reach, pooled, radius), x, y, i = last, tree.x[k], tree.y[k], tree.who[k]
    while True:
        radius = min(radius, sight)
        if leaf != tree.leaves[k] or radius > reach:
            leaf, reach = signed(tree.leaves[k]), min(radius * f32(_SPARE), sight)
            pooled = _gather(tree, leaf, reach, stack, pool)
        count = 0
        for m in range(unsigned(pooled)):
            distance = (pool.x[m] - x) ** 2 + (pool.y[m] - y) ** 2
            pool.distances[unsigned(count)], pool.near[unsigned(count)] = distance, pool.who[m]
            count += (distance < radius * radius) & (pool.who[m] != i)
        if count >= most or radius >= sight:
            break
        radius *= f32(1.4)
    for m in range(unsigned(count)):
        distance, who, rank = pool.distances[m], pool.near[m], 0
        for n in range(unsigned(count)):
            rank += (pool.distances[n] < distance) | ((pool.distances[n] == distance) & (pool.near[n] < who))
        found[unsigned(min(rank, most))] = who
        radius = f32(_SPARE) * math.sqrt(distance) + f32(0.01) if rank == most - 1 else radius
    return min(count, most), Search(leaf, reach, pooled, radius)
