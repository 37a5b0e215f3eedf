"""virocon's contours, from the Python that VIROCON_PYTHON names, or else from this one."""

import functools
import json
import os
import subprocess
import sys

_PYTHON = os.environ.get("VIROCON_PYTHON", sys.executable)
_SCRIPT = """
import json, sys, time
import numpy as np, virocon
name, probability, rows = json.load(sys.stdin)
rows, seconds = np.array(rows), []
for _ in range(4):
    start = time.process_time()
    laws, fits, _ = getattr(virocon, "get_" + name)()
    model = virocon.GlobalHierarchicalModel(laws)
    model.fit(rows, fits)
    points = virocon.IFORMContour(model, probability, n_points=360).coordinates
    seconds.append(time.process_time() - start)
print(json.dumps([min(seconds), points.max(axis=0).tolist()]))
"""


@functools.cache
def has_virocon():
    return not subprocess.run([_PYTHON, "-c", "import virocon"], capture_output=True).returncode


def iform(name, frame, probability):
    """The least CPU time of a fit with its contour, and each column's largest value on that."""
    asked = json.dumps([name, probability, frame.to_numpy().tolist()])
    done = subprocess.run(
        [_PYTHON, "-c", _SCRIPT], input=asked, capture_output=True, text=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])
