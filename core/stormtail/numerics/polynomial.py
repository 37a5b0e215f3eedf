"""A polynomial as straight-line code: LLVM leaves a long loop rolled, and then cannot vectorise."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _typer(typing_context: Any, coefficients: Any, x: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def horner(terms: list[Any], at: Any) -> Any:
            value = terms[-1]
            for term in terms[-2::-1]:
                product = builder.fmul(value, at, flags=["contract"])
                value = builder.fadd(product, term, flags=["contract"])
            return value

        # Even and odd powers make two chains, which the processor runs side by side.
        terms, at = cgutils.unpack_tuple(builder, arguments[0]), arguments[1]
        square = builder.fmul(at, at)
        return horner([horner(terms[::2], square), horner(terms[1::2], square)], at)

    return types.float64(coefficients, types.float64), generate


# For kernels only: Σ coefficients[k]·x^k, for a tuple of two or more floats.
polynomial: Callable[[tuple[float, ...], float], float] = intrinsic(_typer)
