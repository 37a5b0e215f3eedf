"""openapi.yaml, generated from the application: `make openapi` rewrites it."""

from pathlib import Path

import yaml

from stormtail_service.api.app import create_app
from stormtail_service.settings import Settings

PATH = Path(__file__).parent.parent / "openapi.yaml"

if __name__ == "__main__":
    document = create_app(Settings()).openapi()
    dumper = type("Dumper", (yaml.SafeDumper,), {"ignore_aliases": lambda *_: True})
    text = yaml.dump(document, Dumper=dumper, sort_keys=False, allow_unicode=True, width=100)
    PATH.write_text(text, encoding="utf-8")
