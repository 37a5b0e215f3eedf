"""openapi.yaml, generated from the application: `make openapi` rewrites it."""

import subprocess
import sys

import yaml

from stormtail_service.api.app import create_app
from stormtail_service.settings import Settings
from tests.servers import ROOT

PATH = ROOT / "openapi.yaml"


def fuzz(server, *options):
    """Run schemathesis against the server."""
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "--config-file",
        ROOT / "schemathesis.toml",
    ]
    command += ["run", PATH, "--url", server.url, "--seed", "1", *options]
    return subprocess.run(command, cwd=server.folder, capture_output=True, text=True)


if __name__ == "__main__":
    document = create_app(Settings()).openapi()
    dumper = type("Dumper", (yaml.SafeDumper,), {"ignore_aliases": lambda *_: True})
    text = yaml.dump(document, Dumper=dumper, sort_keys=False, allow_unicode=True, width=100)
    PATH.write_text(text, encoding="utf-8")
