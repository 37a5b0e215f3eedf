"""Headless Firefox, driven through the WebDriver BiDi that it has built in."""

import contextlib
import itertools
import json
import re
import subprocess

from websockets.sync.client import connect

from tests.servers import eventually

ENTER, TAB = "\ue007", "\ue004"

# Under WebDriver Firefox turns off most of its own traffic. With no names it reaches nothing else.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.update.disabledForTesting": True,
    "app.normandy.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "browser.safebrowsing.update.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "toolkit.telemetry.enabled": False,
    "dom.push.connection.enabled": False,
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
}


class NoSuchPageError(Exception):
    """A command failed, as one does while the page is being replaced."""


class Firefox:
    def __init__(self, socket):
        self.socket, self.numbers, self.errors = socket, itertools.count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]

    def send(self, method, **params):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv(120))).get("id") != number:
            if message["params"].get("level") == "error":
                self.errors.append(message["params"]["text"])
        if message["type"] == "error":
            raise NoSuchPageError(message["message"])
        return message["result"]

    def on_page(self, method, **params):
        return self.send(method, context=self.context, **params)

    def open(self, url):
        self.on_page("browsingContext.navigate", url=url, wait="complete")

    def evaluate(self, expression):
        target = {"context": self.context}
        answer = self.send(
            "script.evaluate", expression=expression, target=target, awaitPromise=True
        )
        assert answer["type"] == "success", answer
        return answer["result"]

    def value(self, expression):
        return self.evaluate(expression).get("value")

    def find(self, selector):
        """Waits for it, and brings it into sight."""
        script = f"""{{
            const loaded = document.readyState === "complete";
            const found = loaded && document.querySelector({selector!r});
            if (found) found.scrollIntoView({{ block: "center" }});
            found;
        }}"""

        def found():
            with contextlib.suppress(NoSuchPageError):
                return self.evaluate(script).get("sharedId")

        return {"sharedId": eventually(found)}

    def click(self, selector, times=1):
        origin = {"type": "element", "element": self.find(selector)}
        presses = [{"type": way, "button": 0} for way in ("pointerDown", "pointerUp")] * times
        move = {"type": "pointerMove", "x": 0, "y": 0, "origin": origin}
        self._perform("pointer", [move, *presses])

    def type(self, keys):
        self._perform("key", [{"type": w, "value": k} for k in keys for w in ("keyDown", "keyUp")])

    def choose_files(self, selector, *paths):
        self.on_page("input.setFiles", element=self.find(selector), files=list(map(str, paths)))

    def _perform(self, device, actions):
        self.on_page(
            "input.performActions", actions=[{"type": device, "id": device, "actions": actions}]
        )


@contextlib.contextmanager
def firefox(program, folder):
    """Its profile, its log and its downloads are in the folder."""
    profile, log = folder / "profile", folder / "firefox.log"
    profile.mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(folder)}
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in preferences.items())
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", profile]
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--remote-debugging-port=0"], stdout=output, stderr=output
        )

    def address():
        assert process.poll() is None, log.read_text()
        return re.search(r"ws://127\.0\.0\.1:\d+", log.read_text())

    try:
        with connect(f"{eventually(address)[0]}/session", proxy=None, max_size=None) as socket:
            yield Firefox(socket)
    finally:
        process.terminate()
        process.wait(60)
