"""Run benchmarks: `python -m benchmarks speed|calibration|validation [NAME …] [--write]`."""

import argparse
import importlib
import inspect
import os
import pkgutil
import re
import sys
import time
import traceback
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = {"speed": "docs/performance.md", "validation": "docs/validation.md"}
# The headline figures come first, and the section that compiles everything anew comes last.
PLACES = {"release": -3, "studies": -2, "whole_requests": -1, "vectorisation": 1}


def measured_cells(row):
    verdict = {None: "", True: "yes", False: "**no**"}[None if row.met is None else bool(row.met)]
    return row.what, row.figure, row.target, verdict


def compared_cells(row):
    bounds = [f"{row.relative:g} relative"] * bool(row.relative) + [f"{row.absolute:g}"] * bool(
        row.absolute
    )
    within = " or ".join(bounds) or "exact"
    agrees = "yes" if row.met else "**no**"
    return row.what, row.source, f"{row.theirs:.7g}", f"{row.ours:.7g}", within, agrees


def section(group, name):
    """One benchmark as Markdown, printed as it goes, and whether it met every target."""
    module = importlib.import_module(f"benchmarks.{group}.{name}")
    title, _, method = inspect.cleandoc(module.__doc__).partition("\n")
    if group == "validation":
        header, cells = ("", "source", "theirs", "ours", "tolerance", "agrees"), compared_cells
    else:
        header, cells = ("", "measured", "target", "met"), measured_cells
    lines = [f"## {title.rstrip('.')}", "", method.strip(), ""]
    lines += ["| " + " | ".join(header) + " |", "|---" * len(header) + "|"]
    print("\n".join(lines), flush=True)
    met = True
    rows = module.run()
    if group == "speed":
        rows = importlib.import_module("benchmarks.harness").attempted("The other rows", rows)
    for row in rows:
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells(row)) + " |")
        print(lines[-1], flush=True)
        met &= row.met is None or bool(row.met)
    print()
    return "\n".join(lines), met


def write(page, name, text):
    """Replace the benchmark's part of the page, or add it."""
    part = f"<!-- {name} -->\n{text}\n<!-- /{name} -->"
    whole, found = re.subn(
        f"<!-- {name} -->.*<!-- /{name} -->", lambda _: part, page.read_text(), flags=re.DOTALL
    )
    page.write_text(whole if found else f"{whole}\n{part}\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=["speed", "calibration", "validation"])
    parser.add_argument("names", nargs="*")
    parser.add_argument("--write", action="store_true", help="update the page under docs/")
    parser.add_argument("--small", action="store_true", help="try the HTTP requests on little data")
    options = parser.parse_intermixed_args()
    if options.small and options.write:
        parser.error("--small measures nothing worth writing")
    # One core each, for us and for the peers.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    importlib.import_module("benchmarks.harness").SMALL = options.small
    found = pkgutil.iter_modules([str(ROOT / "benchmarks" / options.group)])
    missed = []
    names = [module.name for module in found if module.name[0] != "_"]
    for name in options.names or sorted(names, key=lambda name: PLACES.get(name, 0)):
        began = time.monotonic()
        try:
            text, met = section(options.group, name)
        except importlib.import_module("pytest").skip.Exception as reason:
            print(f"\n{name} was cut short: {reason}\n")
            continue
        except Exception:
            traceback.print_exc()
            missed.append(name)
            continue
        print(f"{name} took {time.monotonic() - began:.0f} s.\n", flush=True)
        missed += [] if met else [name]
        if options.write and options.group in PAGES:
            write(ROOT / PAGES[options.group], name, text)
    sys.exit(f"Failed or missed a target: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
