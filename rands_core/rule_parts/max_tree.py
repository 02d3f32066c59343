"""The largest of k numbers, kept up to date in log k steps when one of them changes.

A tree is an array of 2k. The numbers are its second half, and node n ≥ 1 holds the larger of
nodes 2n and 2n + 1.
"""

import numpy as np
from numpy.typing import NDArray

from rands_core.jit.compile import inline
from rands_core.jit.lanes import larger

Tree = NDArray[np.float64]


@inline
def leaves(tree: Tree) -> NDArray[np.float64]:
    return tree[len(tree) >> 1 :]


@inline
def largest(tree: Tree) -> float:
    return tree[1]


@inline
def fill(tree: Tree, values: NDArray[np.float64]) -> None:
    size = len(tree) >> 1
    for i in range(size):
        tree[size + i] = values[i]
    for node in range(size - 1, 0, -1):
        tree[node] = larger(tree[2 * node], tree[2 * node + 1])


@inline
def replace(tree: Tree, i: int, value: float) -> None:
    node = (len(tree) >> 1) + i
    tree[node] = value
    while node > 1:
        value = larger(tree[node ^ 1], value)
        node >>= 1
        tree[node] = value


@inline
def sole_leader(tree: Tree) -> int:
    """Which number is the largest; -1 if several are."""
    node, size, tied = 1, len(tree) >> 1, False
    while node < size:
        left, right = tree[2 * node], tree[2 * node + 1]
        node, tied = 2 * node + (right > left), tied | (right == left)
    return -1 if tied else node - size
