"""What the kernel decorators assume of numba's internals. Each would fail quietly if it changed.

The kernels are those of a tiny copy of the package, compiled in processes of their own with
numba's settings at their defaults.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stormtail.base import jit

# Both are too long for LLVM to inline of its own accord.
CALLEE = f"""
from stormtail.base.jit import inline_kernel, vector_kernel

@inline_kernel
def doubled(x):
    {"x += 0.0 * x; " * 150}
    return 2.0 * x

@vector_kernel
def total(values):
    found = 0.0
    for i in range(len(values)):
        found += doubled(values[i])
    return found
"""
CALLER = """
from stormtail.base.jit import kernel
from stormtail.callee import total

@kernel
def ratio(values, by):
    return (total(values) + values[0] * values[1]) / by
"""
# Only code that was compiled here, and not loaded from the cache, can be inspected.
PROBE = """
import json, sys
import filelock, numba, numpy as np
from numba.core.caching import IndexDataCacheFile as Index
from stormtail.base import jit

locked, save = [], Index.save

def watched_save(*arguments):
    try:
        filelock.FileLock(jit.cache_root() / "lock").acquire(blocking=False).lock.release()
        locked.append(False)
    except filelock.Timeout:
        locked.append(True)
    if "full disk" in sys.argv:
        raise OSError(28, "No space left on device")
    save(*arguments)

Index.save = watched_save
from stormtail.callee import total
from stormtail.caller import ratio

found = {"value": ratio(np.ones(9), 1.0), "by_zero": ratio(np.ones(9), 0.0)}
found["of_nan"] = ratio(np.r_[np.ones(8), np.nan], 1.0)
found |= {"locked": locked, "setting": numba.config.CACHE_DIR}
found["loaded"] = sum(ratio.stats.cache_hits.values())
if not found["loaded"]:
    for function in (ratio, total):
        (found[function.__name__],) = function.inspect_llvm().values()
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A first run, a second, and one on a full disk after the callee's file has changed."""
    folder = tmp_path_factory.mktemp("jit")
    package = folder / "stormtail"
    (package / "base").mkdir(parents=True)
    shutil.copy(jit.__file__, package / "base")
    for name, source in {"__init__": "", "callee": CALLEE, "caller": CALLER}.items():
        (package / f"{name}.py").write_text(source)
    settings = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    settings |= {"PYTHONPATH": str(folder), "STORMTAIL_KERNEL_CACHE": str(folder / "kernels")}

    def run(*arguments):
        command = [sys.executable, "-B", "-c", PROBE, *arguments]
        done = subprocess.run(command, env=settings, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    found = {"first": run(), "second": run()}
    (package / "callee.py").write_text(CALLEE.replace("2.0", "3.0"))
    found["changed"] = run("full disk")
    return found | {"files": [path.relative_to(folder) for path in folder.rglob("*.nbi")]}


def lines(code, *words):
    return [line for line in code.splitlines() if all(word in line for word in words)]


def body(code, name):
    """That of the kernel itself, without its wrappers and its copies of other kernels."""
    head = lines(code, "define ", f"@_ZN9stormtail6{name}")[0]
    return code.partition(head)[2].partition("\n}")[0]


def test_the_cache_goes_where_it_is_told_and_numbas_setting_is_left_alone(runs):
    assert [path.parts[0] for path in runs["files"]] == ["kernels"] * 3
    assert len({Path(*path.parts[:2]) for path in runs["files"]}) == 2, "a folder a module"
    assert runs["first"]["setting"] == ""


def test_a_second_process_loads_what_the_first_compiled(runs):
    assert (runs["first"]["loaded"], runs["second"]["loaded"]) == (0, 1)
    assert runs["first"]["value"] == runs["second"]["value"] == 19


def test_a_change_in_a_callees_file_reaches_its_callers_though_the_disk_is_full(runs):
    assert runs["changed"]["value"] == 28
    assert len(runs["changed"]["locked"]) == 3


def test_every_save_holds_the_lock(runs):
    assert runs["first"]["locked"] == [True] * 3


def test_a_kernel_shares_no_copy_of_another(runs):
    code = runs["first"]["ratio"]
    assert lines(code, "fadd", "reassoc"), "the callee's code is linked in"
    (copy,) = lines(code, "define ", "stormtail6callee")
    assert " internal " in copy
    assert not lines(code, "declare ", "stormtail")


def test_an_inline_kernel_is_inlined(runs):
    code = runs["first"]["total"]
    assert lines(code, "fmul", "2.0")
    assert not lines(code, "call ", "doubled")


def test_only_vector_kernels_reorder_and_none_assumes_finite_values(runs):
    first = runs["first"]
    assert lines(body(first["total"], "callee5total"), "fadd reassoc", " x double>")
    assert lines(body(first["ratio"], "caller5ratio"), "fdiv double")
    for flag in (" nnan ", " ninf ", " fast ", " afn "):
        assert not lines(first["ratio"], "= f", flag)
    assert first["of_nan"] != first["of_nan"]


def test_division_by_zero_gives_infinity(runs):
    assert runs["first"]["by_zero"] == float("inf")


def test_kernels_release_the_gil(runs):
    assert lines(runs["first"]["ratio"], "call ", "@PyEval_SaveThread")
