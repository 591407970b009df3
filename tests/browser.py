"""Opens a page in headless Chromium, and tells what a reader would meet there."""

import base64
import json
import os
import select
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
needs_chromium = pytest.mark.skipif(not CHROMIUM or os.name != "posix", reason="needs Chromium")

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]
# Chromium takes its commands on descriptor 3, and answers on 4.
_LAUNCH = "import os, sys; os.dup2(0, 3); os.dup2(1, 4); os.dup2(2, 1); os.execv(sys.argv[1], sys.argv[1:])"
_PATIENCE = 120

_FAULTS = """(() => {
  const all = selector => [...document.querySelectorAll(selector)];
  const name = image => (image.closest("[id]") || image).id;
  const ids = all("[id]").map(element => element.id);
  return [
    ...all("img").filter(i => !(i.naturalWidth && i.getBoundingClientRect().height > 20))
      .map(i => `the image in ${name(i)} does not show`),
    ...all("img").filter(i => !i.alt).map(i => `the image in ${name(i)} has no alt text`),
    ...all('a[href^="#"]').filter(a => !document.getElementById(decodeURIComponent(a.hash.slice(1))))
      .map(a => `the link to ${a.hash} leads nowhere`),
    ...ids.filter((id, place) => ids.indexOf(id) !== place).map(id => `two elements are named ${id}`),
    ...(document.documentElement.scrollWidth > innerWidth ? ["the page is wider than the screen"] : []),
  ];
})()"""


class Browser:
    def __init__(self, process):
        self._process, self._unread, self._events, self._count, self._session = process, b"", [], 0, None
        target = self._call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self._call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        self._call("Page.enable")
        self._call("Network.enable")

    def open(self, path, width=1280):
        self._path = Path(path).resolve()
        self._call(
            "Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False
        )
        self._events.clear()
        loader = self._call("Page.navigate", url=self._path.as_uri())["loaderId"]
        while not any(event["params"].get("loaderId") == loader for event in self._events):
            self._events.append(self._receive())
        self.evaluate(
            "new Promise(done => document.readyState == 'complete' ? done() : onload = () => done())"
        )

    def evaluate(self, script):
        reply = self._call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def faults(self):
        """Whatever the open page loads from outside itself, fails to show, or links to in vain."""
        found = self.evaluate(_FAULTS)
        requests = [event for event in self._events if event["method"] == "Network.requestWillBeSent"]
        for url in (request["params"]["request"]["url"] for request in requests):
            if url != self._path.as_uri() and not url.startswith("data:"):
                found.append(f"it loads {url}")
        files = (
            "[...document.links].filter(a => a.protocol == 'file:').map(a => decodeURIComponent(a.pathname))"
        )
        return found + [f"{file} is missing" for file in self.evaluate(files) if not Path(file).exists()]

    def screenshot(self):
        """The whole page, as PNG."""
        width, height = self.evaluate("[innerWidth, document.documentElement.scrollHeight]")
        clip = {"x": 0, "y": 0, "width": width, "height": height, "scale": 1}
        return base64.b64decode(
            self._call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)["data"]
        )

    def printed(self):
        """The page as the browser prints it, as PDF."""
        return base64.b64decode(self._call("Page.printToPDF", paperWidth=8.27, paperHeight=11.69)["data"])

    def _call(self, method, **params):
        self._count += 1
        message = {"id": self._count, "method": method, "params": params}
        if self._session:
            message["sessionId"] = self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while (reply := self._receive()).get("id") != self._count:
            self._events.append(reply)
        assert "error" not in reply, reply
        return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], _PATIENCE)[0], "Chromium does not answer"
            chunk = os.read(self._process.stdout.fileno(), 1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)


@contextmanager
def chromium():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        command = [sys.executable, "-c", _LAUNCH, CHROMIUM, *flags]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            try:
                yield Browser(process)
            finally:
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(10)
                process.kill()
