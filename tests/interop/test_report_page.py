"""The HTML service report, in headless Chromium."""

import base64
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from support.program import PATIENCE
from support.visit import report, warm_day, write_names

HOSTILE = "<img src=x onerror=\"window.ran=1\"><script>window.ran=1</script>"


class Browser:
    """One tab, which is driven over a pair of pipes. It resolves no host name."""

    def __init__(self, folder):
        options = ["--headless", "--remote-debugging-pipe", f"--user-data-dir={folder}",
                   "--disable-background-networking", "--disable-component-update",
                   "--no-first-run", "--disable-gpu", "--disable-dev-shm-usage",
                   "--host-resolver-rules=MAP * ~NOTFOUND"]
        if os.geteuid() == 0:
            options.append("--no-sandbox")  # Chromium has no sandbox for root
        self.process = subprocess.Popen(
            ["timeout", str(PATIENCE), "sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >&2',
             "sh", *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.unread, self.serial, self.session = b"", 0, {}
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        self.call("Page.enable")

    def send(self, method, **params):
        self.serial += 1
        message = {"id": self.serial, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()

    def receive(self, key, value):
        while True:
            while b"\0" not in self.unread:
                more = self.process.stdout.read1()
                assert more, "Chromium has ended"
                self.unread += more
            text, self.unread = self.unread.split(b"\0", 1)
            if (message := json.loads(text)).get(key) == value:
                return message

    def call(self, method, **params):
        self.send(method, **params)
        reply = self.receive("id", self.serial)
        assert "result" in reply, reply
        return reply["result"]

    def open(self, path, width):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=740,
                  deviceScaleFactor=1, mobile=False)
        self.send("Page.navigate", url=path.resolve().as_uri())
        self.receive("method", "Page.loadEventFired")

    def evaluate(self, expression):
        result = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def print(self, path):
        printed = self.call("Page.printToPDF", preferCSSPageSize=True)
        path.write_bytes(base64.b64decode(printed["data"]))

    def close(self):
        self.session = {}
        if self.process.poll() is None:
            self.send("Browser.close")
        self.process.communicate()


def test_the_page_on_a_phone_and_on_paper(keep, tmp_path):
    report(warm_day(), *write_names(idu1="W" * 90, idu7=HOSTILE), "--technician", HOSTILE,
           "--notes", f"{HOSTILE}\n{'x' * 200}", "-o", "visit.html")
    browser = keep(Browser(tmp_path / "profile"))
    # Without its own policy against scripts, the page shows that the escaping alone is enough.
    browser.call("Page.setBypassCSP", enabled=True)
    for width in 320, 720:
        browser.open(Path("visit.html"), width)
        assert browser.evaluate("document.documentElement.scrollWidth") <= width
    assert browser.evaluate("window.ran") is None
    assert browser.evaluate("document.querySelectorAll('script, img, [src], [href]').length") == 0
    assert HOSTILE in browser.evaluate("document.body.innerText")
    line = browser.evaluate("document.querySelector('.plot path').getBoundingClientRect().width")
    assert line > 300

    browser.print(Path("visit.pdf"))
    facts = subprocess.check_output(["pdfinfo", "visit.pdf"], encoding="utf-8")
    size = re.search(r"Page size: +([\d.]+) x ([\d.]+) pts", facts).groups()
    assert [float(points) * 25.4 / 72 for points in size] == pytest.approx([210, 297], abs=1)
    text = subprocess.check_output(["pdftotext", "visit.pdf", "-"], encoding="utf-8")
    assert "Run hours" in text and "Misses its setpoint" in text
