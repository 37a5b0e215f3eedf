"""Run the code blocks of a page as a reader would, in a folder that has the example data."""

import os
import re
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parent.parent


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


def run(interpreter, code, folder, url):
    """All that the code printed. The pages' default address stands for the service at `url`."""
    if not (folder / "examples").exists():
        (folder / "examples").symlink_to(ROOT / "examples")
    script = folder / "script"
    script.write_text(code.replace("localhost:8000", url.removeprefix("http://")), "utf-8")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        [*interpreter, script],
        cwd=folder,
        env=os.environ | {"STORMTAIL_URL": url, "PATH": path, "no_proxy": "*"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=900,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def run_shell(code, folder, url):
    return run(["bash", "-euo", "pipefail"], code, folder, url)
