"""A k-d tree over the people. Its branches are the clusters of section 3.3.2."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, signed, unsigned
from simcore.models.lookahead.state import AgentState, Scratch
from simcore.people.crowd import People

LEAF = 8  # people
DEEPEST = 128
FIRST, LAST, CHILD = range(3)
LEFT, BOTTOM, RIGHT, TOP = range(4)
X, Y, VX, VY, SPREAD, BODY, GAP, DEPTH = range(8)


class KdTree(NamedTuple):
    """Node 0 is the root, and children come after their parent."""

    who: Ints
    """The people, so ordered that each node's are a stretch."""
    leaves: Ints
    """Of each of them."""
    x: Floats
    y: Floats
    nodes: Ints
    """`FIRST` and `LAST` bound the stretch. `CHILD` is the first of two, or 0 for a leaf."""
    boxes: Floats
    clusters: Floats
    """The mean place and velocity, the farthest from that place, the mean radius, the widest gap, the mean depth."""


def tree_for(count: int) -> KdTree:
    """Allocate an empty k-d tree for `count` people."""
    nodes, (who, leaves), (x, y) = 2 * count + 1, np.zeros((2, count), np.int32), np.zeros((2, count), np.float32)
    boxes, clusters = np.zeros((nodes, 4), np.float32), np.zeros((nodes, 8), np.float32)
    return KdTree(who, leaves, x, y, np.zeros((nodes, 3), np.int32), boxes, clusters)


@inline
def _partition(tree: KdTree, along: Floats, first: int, last: int, middle: float) -> int:
    """Without a branch, which would be mispredicted half the time."""
    split = first
    for k in range(unsigned(first), unsigned(last)):
        at, before = unsigned(split), along[k] < middle
        tree.x[k], tree.y[k], tree.who[k], tree.x[at], tree.y[at], tree.who[at] = (
            tree.x[at], tree.y[at], tree.who[at], tree.x[k], tree.y[k], tree.who[k])  # fmt: skip
        split += before
    return split


@kernel
def grow(tree: KdTree, people: People) -> int:
    """Halve each box across its longer side. Returns the number of nodes."""
    for i in range(len(people.x)):
        tree.who[i], tree.x[i], tree.y[i] = i, people.x[i], people.y[i]
    tree.nodes[0, FIRST], tree.nodes[0, LAST] = 0, len(people.x)
    node, count = 0, 1
    while node < count:
        first, last = tree.nodes[node, FIRST], tree.nodes[node, LAST]
        left, bottom, right, top = f32(1e9), f32(1e9), f32(-1e9), f32(-1e9)
        for k in range(unsigned(first), unsigned(last)):
            x, y = tree.x[k], tree.y[k]
            left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
        tree.boxes[node, LEFT], tree.boxes[node, BOTTOM] = left, bottom
        tree.boxes[node, RIGHT], tree.boxes[node, TOP] = right, top
        tree.nodes[node, CHILD] = 0
        if last - first > LEAF and max(right - left, top - bottom) > 0.01:
            wide = right - left > top - bottom
            middle = (left + right if wide else bottom + top) / f32(2)
            split = _partition(tree, tree.x if wide else tree.y, signed(first), last, middle)
            tree.nodes[node, CHILD] = count
            tree.nodes[count, FIRST], tree.nodes[count, LAST] = first, split
            tree.nodes[count + 1, FIRST], tree.nodes[count + 1, LAST] = split, last
            count += 2
        else:
            for k in range(first, last):
                tree.leaves[k] = node
        node += 1
    return count


@inline
def nearest_squared(tree: KdTree, node: int, x: float, y: float) -> float:
    """Return the squared distance from a point to a node's box, in m²."""
    box = unsigned(node)
    dx = max(max(tree.boxes[box, LEFT] - x, x - tree.boxes[box, RIGHT]), f32(0))
    dy = max(max(tree.boxes[box, BOTTOM] - y, y - tree.boxes[box, TOP]), f32(0))
    return dx * dx + dy * dy


@inline
def _widest_gap(tree: KdTree, node: int) -> float:
    """In a leaf, the farthest that anyone is from their nearest. Else its children's, or that between them."""
    first, last, child = tree.nodes[node, FIRST], tree.nodes[node, LAST], tree.nodes[node, CHILD]
    if child:
        a, b = tree.boxes[child], tree.boxes[child + 1]
        dx, dy = max(a[LEFT] - b[RIGHT], b[LEFT] - a[RIGHT]), max(a[BOTTOM] - b[TOP], b[BOTTOM] - a[TOP])
        return max(max(dx, dy), max(tree.clusters[child, GAP], tree.clusters[child + 1, GAP]))
    widest = f32(0)
    for k in range(first, min(last, first + LEAF)):
        nearest = f32(1e9) if last - first > 1 else f32(0)
        for m in range(first, min(last, first + LEAF)):
            if m != k:
                nearest = min(nearest, (tree.x[k] - tree.x[m]) ** 2 + (tree.y[k] - tree.y[m]) ** 2)
        widest = max(widest, nearest)
    return math.sqrt(widest)


@kernel
def describe_clusters(tree: KdTree, count: int, people: People, state: AgentState, scratch: Scratch) -> None:
    """Evaluate Eqs. 3.3 to 3.5 for each of the first `count` nodes."""
    for node in range(count - 1, -1, -1):
        first, last = unsigned(tree.nodes[node, FIRST]), unsigned(tree.nodes[node, LAST])
        x = y = vx = vy = body = depth = spread = f32(0)
        for k in range(first, last):
            i = unsigned(tree.who[k])
            x, y, vx, vy = x + tree.x[k], y + tree.y[k], vx + state.drift_x[i], vy + state.drift_y[i]
            body, depth = body + people.radius[i], depth + scratch.depth[i]
        share = f32(1) / f32(last - first)
        for k in range(first, last):
            spread = max(spread, (tree.x[k] - x * share) ** 2 + (tree.y[k] - y * share) ** 2)
        cluster = tree.clusters[node]
        cluster[X], cluster[Y], cluster[VX], cluster[VY] = x * share, y * share, vx * share, vy * share
        cluster[SPREAD], cluster[BODY], cluster[DEPTH] = math.sqrt(spread), body * share, depth * share
        cluster[GAP] = _widest_gap(tree, node)
