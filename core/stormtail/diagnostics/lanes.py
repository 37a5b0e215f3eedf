"""Operations on many depths at once that LLVM never finds by itself. For kernels only."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

MASK_ROWS = 64
NODE_BITS = 4
BRANCHES = 1 << NODE_BITS

_WORD, _DEPTH = ir.IntType(64), ir.IntType(32)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, start: Any, count: int) -> Any:
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(first, ir.VectorType(_DEPTH, count).as_pointer())


def _repeated(builder: Any, word: Any, count: int) -> Any:
    zeros = ir.VectorType(_DEPTH, count)([0] * count)
    first = builder.insert_element(zeros, builder.trunc(word, _DEPTH), _DEPTH(0))
    return builder.shuffle_vector(first, zeros, zeros)


def _mask_below(typing_context: Any, depths: Any, start: Any, limit: Any) -> Any:
    """A bit for each of the `MASK_ROWS` depths from `start` on: whether it is below the limit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _pointer(context, builder, depths, arguments[0], arguments[1], MASK_ROWS)
        run = builder.load(first, align=4)
        below = builder.icmp_signed("<", run, _repeated(builder, arguments[2], MASK_ROWS))
        return builder.bitcast(below, _WORD)

    return types.int64(depths, types.int64, types.int64), generate


def _bits_set(typing_context: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


def _lowest_bit(typing_context: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


def _count_into(typing_context: Any, tree: Any, key: Any, own: Any) -> Any:
    """Add 2 to the entries after `key` in its node of `BRANCHES`, and `own` to the key's."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        branch = builder.and_(arguments[1], _WORD(BRANCHES - 1))
        start = builder.sub(arguments[1], branch)
        node = _pointer(context, builder, tree, arguments[0], start, BRANCHES)
        lanes = ir.VectorType(_DEPTH, BRANCHES)
        places, at = lanes(list(range(BRANCHES))), _repeated(builder, branch, BRANCHES)
        added = lanes([0] * BRANCHES)
        for relation, weight in (("==", arguments[2]), (">", _WORD(2))):
            where = builder.icmp_signed(relation, places, at)
            added = builder.select(where, _repeated(builder, weight, BRANCHES), added)
        builder.store(builder.add(builder.load(node, align=4), added), node, align=4)
        return context.get_dummy_value()

    return types.void(tree, types.int64, types.int64), generate


mask_below = intrinsic(_mask_below)
bits_set = intrinsic(_bits_set)
lowest_bit = intrinsic(_lowest_bit)
count_into = intrinsic(_count_into)
