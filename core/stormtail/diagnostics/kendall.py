"""Kendall's τ-b in O(n log n), by counting."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel
from stormtail.diagnostics.depths import Depths, complete_pair, pair_scratch

# Earlier rows are counted by y in a tree of running totals, with this many branches a node.
_BITS = 4
_BRANCHES = 1 << _BITS


def _type_count_into(typing_context: Any, tree: Any, key: Any) -> Any:
    """Add 1 to the entries after `key` in its node: one vector addition, which LLVM never finds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = ir.VectorType(ir.IntType(32), _BRANCHES)
        data = context.make_array(tree)(context, builder, arguments[0]).data
        branch = builder.and_(arguments[1], ir.IntType(64)(_BRANCHES - 1))
        node = builder.gep(data, [builder.sub(arguments[1], branch)])
        node = builder.bitcast(node, lanes.as_pointer())
        zeros = lanes([0] * _BRANCHES)
        first = builder.insert_element(
            zeros, builder.trunc(branch, lanes.element), lanes.element(0)
        )
        spread = builder.shuffle_vector(first, zeros, zeros)
        after = builder.zext(builder.icmp_signed(">", lanes(list(range(_BRANCHES))), spread), lanes)
        builder.store(builder.add(builder.load(node, align=4), after), node, align=4)
        return context.get_dummy_value()

    return types.void(tree, types.int64), generate


_count_into = intrinsic(_type_count_into)


@kernel
def kendall(table: Depths, pairs: Ints) -> Floats:
    """τ-b for each pair, on its complete rows."""
    taus = np.empty(len(pairs))
    scratch = pair_scratch(table.shape[1])
    ordered = np.empty(table.shape[1], dtype=np.int32)
    for p in range(len(pairs)):
        x, y = complete_pair(table[pairs[p, 0]], table[pairs[p, 1]], scratch)
        ends = scratch[2, : len(x) + 1]
        _order_by(x, y, ends, ordered)
        taus[p] = _tau(ends, ordered[: len(x)])
    return taus


@kernel
def _order_by(x: Depths, y: Depths, ends: Depths, ordered: Depths) -> None:
    """A counting sort of y on x; half a depth keeps the order. `ends` marks off the ties in x."""
    for k in range(len(ends)):
        ends[k] = 0
    for i in range(len(x)):
        ends[np.uint32(x[i] >> 1)] += 1
    start = 0
    for k in range(len(ends)):
        ends[k], start = start, start + ends[k]
    for i in range(len(x)):
        key = np.uint32(x[i] >> 1)
        ordered[np.uint32(ends[key])] = y[i] >> 1
        ends[key] += 1


@kernel
def _tau(ends: Depths, y: Depths) -> float:
    height = 1
    while len(y) >> (_BITS * height):
        height += 1
    width = (len(y) | (_BRANCHES - 1)) + 1
    tree = np.zeros((height + 1) * width, dtype=np.int32)
    equal = tree[height * width :]
    balance = tied_x = tied_y = start = 0
    for k in range(len(ends)):
        end = ends[k]
        for i in range(start, end):
            key = y[np.uint64(i)]
            balance += equal[np.uint64(key)] - start
            for level in range(height):
                balance += 2 * tree[np.uint64(level * width + key)]
                key >>= _BITS
        for i in range(start, end):
            key = y[np.uint64(i)]
            tied_y += equal[np.uint64(key)]
            equal[np.uint64(key)] += 1
            for level in range(height):
                _count_into(tree, level * width + key)
                key >>= _BITS
        tied_x += (end - start) * (end - start - 1) // 2
        start = end
    total = len(y) * (len(y) - 1) / 2
    return float(balance / np.sqrt((total - tied_x) * (total - tied_y)))
