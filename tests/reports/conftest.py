import json
import os
import shutil
import subprocess

import pytest

FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Browser:
    """Chromium, driven over a pipe: it reads commands from descriptor 3, and answers on 4."""

    def __init__(self, program, profile):
        flags = [*FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.session, self.sent, self.unread, self.errors = {}, 0, b"", []
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")
        self.call("Runtime.enable")

    def _send(self, method, **params):
        self.sent += 1
        message = {"id": self.sent, "method": method, "params": params} | self.session
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()

    def _wait(self, key, value):
        while True:
            while b"\0" not in self.unread:
                more = self.process.stdout.read1()
                assert more, "Chromium has stopped"
                self.unread += more
            text, _, self.unread = self.unread.partition(b"\0")
            message = json.loads(text)
            if message.get("method") == "Runtime.exceptionThrown":
                self.errors.append(message["params"])
            if message.get(key) == value:
                return message

    def call(self, method, **params):
        self._send(method, **params)
        return self._wait("id", self.sent)["result"]

    def run(self, script):
        done = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert [*self.errors, done.get("exceptionDetails")] == [None]
        return done["result"].get("value")

    def open(self, page, width=1280, height=800):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self._send("Page.navigate", url=page.as_uri())
        self._wait("method", "Page.loadEventFired")
        self.until("answer.textContent")

    def until(self, condition):
        pause = "new Promise(go => setTimeout(go, 10))"
        self.run(f"(async () => {{ while (!({condition})) await {pause}; }})()")

    def choose(self, **values):
        """Set fields of the finder, and return its answer as lines."""
        return self.run(f"""
            for (const [name, value] of Object.entries({json.dumps(values)})) {{
              form.elements[name].value = value;
              form.elements[name].dispatchEvent(new Event("input", {{bubbles: true}}));
            }}
            [...answer.children].map(line => line.textContent)""")

    def close(self):
        self.session = {}
        self._send("Browser.close")
        self.process.communicate(timeout=30)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
    running = Browser(program, tmp_path_factory.mktemp("profile"))
    yield running
    running.close()
