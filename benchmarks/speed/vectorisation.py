"""Vectorisation.

Every analysis's kernels are compiled afresh, and the machine code of each one that is marked
`vector_kernel` is searched for arithmetic on vector registers. This knows x86-64 only.
"""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile

from benchmarks.harness import Measured

_PACKED = re.compile(r"\bv?((add|sub|mul|div|max|min|cmp\w*|fn?m\w+)pd|p(add|sub|min|cmp)\w+)\b")


def run():
    if platform.machine() != "x86_64":
        return
    with tempfile.TemporaryDirectory() as empty:
        variables = os.environ | {"STORMTAIL_KERNEL_CACHE": empty}
        printed = subprocess.check_output([sys.executable, "-m", __name__], env=variables)
    found = json.loads(printed)
    scalar = ", ".join(f"`{name}`" for name, packed in found.items() if not packed)
    figure = f"{sum(found.values())} of {len(found)}" + (f"; not {scalar}" if scalar else "")
    yield Measured("Vector kernels that use vector arithmetic", figure, "all", not scalar)


def _inspect():
    from stormtail_service.analyses.registry import ANALYSES

    for analysis in ANALYSES.values():
        analysis.warm_up()
    modules = [module for name, module in sys.modules.items() if name.startswith("stormtail.")]
    return {
        f"{module.__name__.removeprefix('stormtail.')}.{name}": any(
            _PACKED.search(code) for code in kernel.inspect_asm().values()
        )
        for module in modules
        for name, kernel in vars(module).items()
        if hasattr(kernel, "inspect_asm") and kernel.__module__ == module.__name__
        if kernel.signatures and "reassoc" in (kernel.targetoptions["fastmath"] or ())
    }


if __name__ == "__main__":
    print(json.dumps(_inspect()))
