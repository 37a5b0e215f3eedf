"""Kendall's τ-b in O(n log n), by counting."""

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel
from stormtail.diagnostics.depths import Depths, complete_pair, pair_scratch
from stormtail.diagnostics.lanes import BRANCHES, NODE_BITS, count_into


@kernel
def kendall(table: Depths, pairs: Ints) -> Floats:
    """τ-b for each pair, on its complete rows."""
    rows = table.shape[1]
    taus, scratch = np.empty(len(pairs)), pair_scratch(rows)
    order, starts = np.empty(rows, dtype=np.int32), np.empty(rows, dtype=np.int32)
    sorted_on = tied_x = -1
    for p in range(len(pairs)):
        x, y = complete_pair(table[pairs[p, 0]], table[pairs[p, 1]], scratch)
        if len(x) < rows or sorted_on != pairs[p, 0]:
            tied_x = _sort(x, scratch[2], order, starts)
        sorted_on = pairs[p, 0] if len(x) == rows else -1
        keys = scratch[2, : len(y)]
        for i in range(len(y)):
            keys[i] = y[np.uint32(order[i])] >> 1
        balance, tied_y = _balance(keys, starts)
        total = len(y) * (len(y) - 1) / 2
        taus[p] = balance / np.sqrt((total - tied_x) * (total - tied_y))
    return taus


@kernel
def _sort(x: Depths, tally: Depths, order: Depths, starts: Depths) -> int:
    """A counting sort, with the place where each row's run of ties starts. Gives the tied pairs.

    Half a depth keeps the order.
    """
    for key in range(len(x) + 1):
        tally[key] = 0
    for i in range(len(x)):
        tally[np.uint32(x[i] >> 1)] += 1
    start = tied = 0
    for key in range(len(x) + 1):
        count, tally[key] = tally[key], start
        for place in range(start, start + count):
            starts[np.uint64(place)] = start
        start += count
        tied += count * (count - 1) // 2
    for i in range(len(x)):
        half = np.uint32(x[i] >> 1)
        order[np.uint32(tally[half])] = i
        tally[half] += 1
    return tied


@kernel
def _balance(keys: Depths, starts: Depths) -> tuple[int, int]:
    """Concordant less discordant pairs, and the pairs with equal keys.

    Earlier rows are counted in a tree of running totals, laid out as a heap. The way from a key's
    leaf to the root sums to twice the lesser keys plus the equal ones.
    """
    leaves = BRANCHES
    while leaves <= len(keys):
        leaves *= 2
    # A node that straddles two cache lines takes several times as long.
    room = np.zeros(2 * leaves + BRANCHES, dtype=np.int32)
    tree = room[-np.int64(room.ctypes.data // 4) % BRANCHES :]
    balance = counted = 0
    for i in range(len(keys) + 1):
        earlier = starts[i] if i < len(keys) else i
        while counted < earlier:
            place = leaves + keys[np.uint64(counted)]
            count_into(tree, place, 1)
            while (place := place >> NODE_BITS) > 1:
                count_into(tree, place, 0)
            counted += 1
        if i < len(keys):
            place = leaves + keys[i]
            balance -= earlier
            while place > 1:
                balance += tree[np.uint64(place)]
                place >>= NODE_BITS
    tied = 0
    for node in range(leaves, leaves + len(keys) + 1, BRANCHES):
        lesser = 0
        for branch in range(BRANCHES):
            equal = tree[np.uint64(node + branch)] - 2 * lesser
            tied += equal * (equal - 1)
            lesser += equal
    return balance, tied // 2
