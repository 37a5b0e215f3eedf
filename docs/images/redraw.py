"""Redraw these pictures with a running service: `python -m docs.images.redraw`.

A tutorial picture named `storms_series.png` is the `study/storms/series.png` of its commands.
"""

import os
import re
import tempfile
from pathlib import Path

from PIL import Image

from tests.manuals import ROOT, blocks, run_shell

README_FIGURE = """
stormtail run diagnostics examples/storms.csv --sites examples/storms.sites.csv -o study/readme
"""


def keep(source: Path, name: str) -> None:
    small = Image.open(source).convert("RGB").quantize(128, dither=Image.Dither.NONE)
    small.save(Path(__file__).with_name(name), optimize=True)


if __name__ == "__main__":
    url = os.environ.get("STORMTAIL_URL", "http://localhost:8000")
    with tempfile.TemporaryDirectory() as folder:
        commands = "\n".join([*blocks("docs/tutorial.md", "sh"), README_FIGURE])
        print(run_shell(commands, Path(folder), url))
        study, tutorial = Path(folder, "study"), (ROOT / "docs/tutorial.md").read_text("utf-8")
        for step, figure in re.findall(r"\(images/([a-z]+)_(\w+)\.png\)", tutorial):
            keep(study / step / f"{figure}.png", f"{step}_{figure}.png")
        keep(study / "readme/reference_bands.png", "readme.png")
