"""What the tests of the pages share: headless Chromium, cotrack, and reading a plot back."""
import csv
import json
import math
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
import time
import unittest

try:
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
except ImportError:
    webdriver = None
if not (webdriver and shutil.which("chromium") and shutil.which("chromedriver")):
    print("Skipped: this needs chromium, chromium-driver and python3-selenium.")
    sys.exit(77)

ROOT = pathlib.Path(__file__).resolve().parents[3]
BIN = pathlib.Path(os.environ.get("CT_BIN_DIR", ROOT / "build/bin"))
PAPER = ROOT / "examples/paper-spi.yaml"
MARKUP = "</script><img src=x onerror=alert(1)><!-- <b>R&amp;D</b>"

READ_PLOT = """
const figure = document.getElementById(arguments[0]);
const ticks = (axis, side) => [...figure.querySelectorAll(`.${axis}-ticks text`)]
  .map((text) => [Number(text.dataset.value), Number(text.getAttribute(side)), text.textContent]);
return {
  x: ticks("x", "x"), y: ticks("y", "y"),
  lines: [...figure.querySelectorAll(".line")]
    .map((line) => [line.dataset.name, line.firstChild.getAttribute("d")]),
  rules: [...figure.querySelectorAll(".rule")]
    .map((rule) => [rule.dataset.name, rule.getAttribute("d")]),
  areas: [...figure.querySelectorAll(".band, .fault, .exploration")]
    .map((area) => [area.getAttribute("class"), area.getAttribute("d")]),
};
"""


class Axis:
    """From pixels back to values, by the tick labels that a reader sees."""

    def __init__(self, ticks, log, label_shift=0):
        def position(label):
            return float(label.replace("−", "-")[2 if log else 0:])

        # The last label across may be nudged to fit, so the first two give the scale.
        ends = ticks[:2] if label_shift == 0 else (ticks[0], ticks[-1])
        (self.a, self.at), (b, to) = [(position(text), p - label_shift) for _, p, text in ends]
        self.unit = (b - self.a) / (to - self.at)
        self.log = log

    def position(self, pixel):
        """The value, or on a log axis its exponent."""
        return self.a + (float(pixel) - self.at) * self.unit

    def holds(self, position, value):
        """Whether `value` is within a fifth of a pixel of `position`."""
        return abs(position - (math.log10(value) if self.log else value)) <= 0.2 * abs(self.unit)


class Plot:
    """The geometry of a figure's SVG, in the units of its axes."""

    def __init__(self, driver, figure, log=False):
        found = driver.execute_script(READ_PLOT, figure)
        self.x, self.y = Axis(found["x"], False), Axis(found["y"], log, label_shift=4)
        self.lines = {}
        for name, path in found["lines"]:
            self.lines.setdefault(name, []).append(self.points(path))
        self.areas = dict(found["areas"])
        self.rules = {}  # Where each starts.
        for name, path in found["rules"]:
            self.rules.setdefault(name, []).extend(self.points(path))

    def points(self, path):
        return [(self.x.position(x), self.y.position(y))
                for x, y in re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", path)]

    def spans(self, kind):
        return [(round(self.x.position(left)), round(self.x.position(right)))
                for left, right in re.findall(r"M([-\d.]+) [\d.]+H([-\d.]+)", self.areas[kind])]


class PageTest(unittest.TestCase):
    """One browser and one scratch folder for a class. Every test ends by checking that its pages
    logged no errors and asked for nothing but themselves."""

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="cotrack-pages-")
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = pathlib.Path(scratch.name)
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                     "--disable-background-networking", "--disable-component-update",
                     "--no-proxy-server",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                     f"--user-data-dir={cls.folder}/profile"):
            options.add_argument(flag)
        options.add_experimental_option("prefs", {"download.default_directory": str(cls.folder)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        options.ignore_local_proxy_environment_variables()
        cls.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                      options=options)
        cls.addClassCleanup(cls.driver.quit)

    def setUp(self):
        self.driver.get("about:blank")
        self.driver.get_log("browser")
        self.driver.get_log("performance")
        self.opened = []

    def tearDown(self):
        self.assertEqual([entry["message"] for entry in self.driver.get_log("browser")], [])
        events = [json.loads(entry["message"])["message"]
                  for entry in self.driver.get_log("performance")]
        urls = {event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"}
        self.assertLessEqual(set(self.opened), urls)
        self.assertEqual([url for url in urls if not url.startswith(("data:", *self.opened))], [])

    def cotrack(self, *arguments, status=0):
        done = subprocess.run([BIN / "cotrack", *map(str, arguments)], cwd=self.folder, text=True,
                              capture_output=True, timeout=240)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)

    def simulate(self, scenario, *sets, status=0):
        """Returns the folder of results."""
        out = self.folder / self._testMethodName
        self.cotrack("simulate", scenario, "--out", out,
                     *(part for each in sets for part in ("--set", each)), status=status)
        return out

    def open(self, page, width=1200):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False})
        address = page if isinstance(page, str) else (page / "report.html").as_uri()
        self.opened.append(address.partition("#")[0])
        self.driver.get(address)

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)",
            selector)

    def rows(self, section):
        """A section's table, as a dictionary for each row."""
        table = self.driver.execute_script(
            "return [...document.querySelectorAll(`#${arguments[0]} tr`)]"
            ".map((row) => [...row.cells].map((cell) => cell.textContent))", section)
        return [dict(zip(table[0], row)) for row in table[1:]]

    def wait_until(self, condition, what, seconds=60):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            self.assertLess(time.monotonic(), deadline, f"still waiting for {what}")
            time.sleep(0.05)
        return found

    def assert_plotted(self, plot, points, expected):
        """`expected` has (x, y) for each point. On a log axis, zeros are only counted."""
        self.assertEqual(len(points), len(expected))
        for (x, y), (wanted_x, wanted_y) in zip(points, expected):
            self.assertTrue(plot.x.holds(x, wanted_x), (x, wanted_x))
            if wanted_y > 0 or not plot.y.log:
                self.assertTrue(plot.y.holds(y, wanted_y), (x, y, wanted_y))

    def assert_markup_is_text(self):
        self.assertEqual(self.texts("h1"), [MARKUP])
        self.assertIn(MARKUP, self.driver.title)
        self.assertEqual(self.texts("img, h1 *"), [])

    def assert_fits_the_window(self):
        self.assertEqual(self.driver.execute_script(
            "const page = document.documentElement; return page.scrollWidth - page.clientWidth"), 0)


def read_trace(folder, name):
    with open(folder / f"{name}.csv", newline="") as file:
        return [{key: cell if key == "phase" else float(cell) for key, cell in row.items()}
                for row in csv.DictReader(file)]
