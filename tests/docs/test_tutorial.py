"""Follows docs/tutorial.md: saves its files, types its commands, and expects the output it shows.

A `python` or `yaml` block is a file, named in its first line. A `console` block holds commands
after `$`, each with lines that it must print, where a last `…` stands for any text. The `sh`
block installs and builds, so the environment below takes its place.
"""
import csv
import math
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = os.environ.get("CT_BIN_DIR", str(ROOT / "build/bin"))
ENVIRONMENT = dict(
    os.environ, PYTHONPATH=str(ROOT / "python"), PYTHONDONTWRITEBYTECODE="1",
    PATH=os.pathsep.join([PROGRAMS, os.path.dirname(sys.executable), os.environ["PATH"]]))
PATIENCE_S = 120
ROUNDING = 1e-9
NUMBER = re.compile(r"\d+\.\d+(?:e[-+]\d+)?")


def blocks(*languages):
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    return re.findall(rf"^```(?:{'|'.join(languages)})\n(.*?)^```$", page, re.M | re.S)


def commands():
    """Each command of the page, with the lines shown under it."""
    for entry in re.split(r"^\$ ", "".join(blocks("console")), flags=re.M)[1:]:
        command, *shown = entry.replace("\\\n", "").splitlines()
        yield command, shown


def reads_as(shown, printed):
    """Whether two lines agree, but for spacing and rounding."""
    if shown.endswith("…"):
        return printed.startswith(shown[:-1])
    return NUMBER.sub("#", shown).split() == NUMBER.sub("#", printed).split() and all(
        math.isclose(float(a), float(b), abs_tol=ROUNDING)
        for a, b in zip(NUMBER.findall(shown), NUMBER.findall(printed)))


class Tutorial(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="cotrack-tutorial-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        for text in blocks("python", "yaml"):
            (self.folder / text.split()[1]).write_text(text, encoding="utf-8")

    def start(self, command):
        process = subprocess.Popen(shlex.split(command), cwd=self.folder, env=ENVIRONMENT,
                                   stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, shown, status):
        printed, _ = process.communicate(timeout=PATIENCE_S)
        transcript = f"\n$ {shlex.join(process.args)}\n{printed}"
        self.assertEqual(process.returncode, status, transcript)
        for line in shown:
            self.assertTrue(any(reads_as(line, other) for other in printed.splitlines()),
                            f"the page shows\n{line}\nbut got{transcript}")

    def wait_for_rows(self, trace):
        deadline = time.monotonic() + PATIENCE_S
        path = self.folder / trace
        while not path.exists() or path.read_text().count("\n") < 2:
            self.assertLess(time.monotonic(), deadline, f"{trace} has no rows")
            time.sleep(0.05)

    def column(self, trace, name):
        with open(self.folder / trace) as file:
            return [float(row[name]) for row in csv.DictReader(file)]

    def swing(self, trace, ticks):
        positions = self.column(trace, "y1")[ticks]
        return (max(positions) - min(positions)) / 2

    def test_the_page_does_what_it_says(self):
        live = None
        for command, shown in commands():
            if live and not command.startswith("cotrack tell"):
                live[0].send_signal(signal.SIGINT)
                self.finish(*live, status=128 + signal.SIGINT)
                live = None
            process = self.start(command)
            if "--watch" in command:
                live = process, shown
                for node in "leader", "light", "middle", "heavy":
                    self.wait_for_rows(f"live/{node}.csv")
            else:
                self.finish(process, shown, status=int("The run does not pass --strict." in shown))

        # What the page promises in words.
        for run in "one", "fleet":
            self.assertTrue((self.folder / run / "report.html").exists())
        self.assertAlmostEqual(self.swing("fleet/middle.csv", slice(570, 700)), 2, delta=0.1)
        self.assertAlmostEqual(self.swing("fleet/heavy.csv", slice(570, 700)), 1, delta=0.1)
        self.assertAlmostEqual(self.swing("fleet/heavy.csv", slice(-130, None)), 2, delta=0.01)
        self.assertAlmostEqual(self.swing("again/heavy.csv", slice(-130, None)), 3, delta=0.01)


if __name__ == "__main__":
    unittest.main()
