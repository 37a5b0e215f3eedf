"""A real server in a process of its own, and a client for it."""

import contextlib
import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil

ROOT = Path(__file__).parent.parent


def eventually(condition, seconds=120):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Api(httpx.Client):
    def upload(self, file, sites=None, **options):
        """Store a path, text, bytes or DataFrame, and return the dataset's description."""
        parts = {"file": _content(file)} | ({} if sites is None else {"sites": _content(sites)})
        response = self.post("/v1/datasets", files=parts, params=options)
        assert response.status_code == 201, response.text
        return response.json()

    def example(self):
        """The `data` of the README's synthetic storms."""
        stored = self.upload(ROOT / "examples/storms.csv", ROOT / "examples/storms.sites.csv")
        return {"dataset": stored["id"]}

    def submit(self, kind, **request):
        """The URL of a job that is not waited for."""
        response = self.post(f"/v1/{kind}", json=request)
        assert response.status_code == 202, response.text
        return response.headers["Location"]

    def run(self, kind, **request):
        """The successful job."""
        response = self.post(f"/v1/{kind}?wait=600", json=request)
        assert response.status_code == 200, response.text
        return response.json()

    def refused(self, kind, **request):
        """The problem, whether it came at once or from the job."""
        response = self.post(f"/v1/{kind}?wait=600", json=request)
        assert 400 <= response.status_code < 500, response.text
        assert response.headers["Content-Type"] == "application/problem+json"
        return response.json()

    def ended(self, url):
        return self.get(url, params={"wait": 120}).json()

    def running(self, url):
        """Wait until the job has got some way."""
        eventually(lambda: self.get(url).json()["progress"] > 0)
        return url


class Server:
    """Settings are named as the STORMTAIL_* variables, in lower case."""

    def __init__(self, folder, command=(sys.executable, "-m", "stormtail_service"), **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.command = command
        self.settings = {"port": 0, "data_dir": self.folder / "data", **settings}
        self.process, self.own_session = None, False

    def launch(self):
        variables = {f"STORMTAIL_{name.upper()}": str(v) for name, v in self.settings.items()}
        # The children of a killed server may still write to the old file.
        (self.folder / "log").unlink(missing_ok=True)
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [*self.command, "serve"],
                env=os.environ | variables,
                stderr=log,
                cwd=self.folder,
                start_new_session=self.own_session,
            )
        return self

    def connect(self, ready=True):
        self.url = eventually(self._address, 600)
        self.api = Api(base_url=self.url, timeout=660, trust_env=False)
        if ready:
            eventually(self._ready, 600)
        return self

    def start(self, ready=True):
        return self.launch().connect(ready)

    def warm(self):
        """Wait until the kernels are loaded, which is a little after it is ready."""
        eventually(lambda: "Kernels loaded" in self.log, 600)
        return self

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(40)
            finally:
                self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def as_key(self, key, timeout=120):
        headers = {"Authorization": f"Bearer {key}"}
        return Api(
            base_url=self.url, headers=headers, timeout=timeout, trust_env=False, verify=False
        )

    def family(self):
        """Every process that the server has started, and that they have."""
        return psutil.Process(self.process.pid).children(recursive=True)

    def workers(self):
        """The processes that run jobs: the children of the fork server."""
        found = []
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.NoSuchProcess):
                found += child.children()
        return found

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.stop()

    def _address(self):
        assert self.process.poll() is None, self.log
        found = re.search(r"Listening on (http://[\d.:]+)", self.log)
        return found and found[1]

    def _ready(self):
        answer = self.api.get("/readyz")
        assert answer.status_code != 500, self.log
        assert "could not start" not in answer.text, self.log
        return answer.status_code == 200


def probe_server(folder, **settings):
    """With the `probe` analysis, and quick to start since it loads no kernels."""
    command = sys.executable, Path(__file__).with_name("probe.py")
    server = Server(folder, command, **{"warm_up": False, "drain_seconds": 0, **settings})
    # Linux then weighs priorities within the server, so other tests starve no work that gave way.
    server.own_session = "api_keys" in settings
    return server


def _content(file):
    if isinstance(file, Path):
        return file.name, file.read_bytes()
    return "data.csv", file.to_csv(index=False) if hasattr(file, "to_csv") else file
