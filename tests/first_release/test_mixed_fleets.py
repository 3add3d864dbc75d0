"""Nodes of the first release run with ours, on the files that our `cotrack run` hands them."""
import csv
import json
import math
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from fleet import PROGRAMS, FleetTest

NO_HISTORY = 77
SOURCE = Path(__file__).resolve().parents[2]
NODES = ["leader", "a1", "a2", "a3"]
# Between them, each release hears the other's leader and the other's agents.
OLD_NODES = [["leader", "a2"], ["a1", "a3"]]
RATE, CHANGE_AT, ON_TRACK = 0.1, 150, 1e-6
SCENARIO = {
    "leader": {"E": [[0, RATE], [-RATE, 0]], "discretize": 1, "F": [-1, 0], "v0": [1, 0],
               "changes": [{"at": CHANGE_AT, "F": [-2, 0]}]},
    "defaults": {"C": [1, 0], "plant": {"A": [[0, 1], [-1, -0.2]], "B": [0, 1], "x0": [2, -2]}},
    "agents": {name: {"hears": [heard]} for heard, name in zip(NODES, NODES[1:])},
    "faults": [{"link": "all", "loss": 0.3, "delay": [0, 4], "duplicate": 0.1},
               {"link": "a1 -> a2", "loss": 0.2, "burst": 5, "from": 20, "until": 300},
               {"partition": ["a3"], "from": 100, "until": 200}]}


def build_release(folder):
    """Returns the folder of its programs."""
    built = subprocess.run([SOURCE / "scripts/build-first-release", folder],
                           stdout=subprocess.PIPE, text=True)
    if built.returncode == NO_HISTORY:
        raise unittest.SkipTest("the git history here lacks the first release")
    built.check_returncode()
    return Path(built.stdout.strip())


def read_trace(folder, name):
    path = folder / f"{name}.csv"
    return list(csv.DictReader(path.read_text().split("\n")[:-1])) if path.exists() else []


def follows_the_change(folder, name):
    rows = read_trace(folder, name)[-20:]
    return len(rows) == 20 and all(
        abs(float(row["y1"]) - 2 * math.cos(RATE * int(row["t"]))) < ON_TRACK for row in rows)


def estimates(folder, name):
    return [(row["t"], row["zeta1"], row["zeta2"]) for row in read_trace(folder, name)]


class MixedFleets(FleetTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="cotrack-release-")
        cls.addClassCleanup(scratch.cleanup)
        cls.released = build_release(scratch.name)

    def launch(self, old, **settings):
        """`cotrack run` starts the programs beside it, so those are scripts that pick a release."""
        self.out = self.folder / "-".join(old)
        programs = self.out.with_suffix(".bin")
        programs.mkdir()
        shutil.copy(PROGRAMS / "cotrack", programs)
        for program, name in [("cotrack-leader", "leader"), ("cotrack-agent", "$5")]:
            (programs / program).write_text(
                f'#!/bin/sh\ncase {name} in {"|".join(old)})\n'
                f'  touch "$0.{name}.old"\n'
                f'  exec {shlex.quote(str(self.released / program))} "$@"\nesac\n'
                f'exec {shlex.quote(str(PROGRAMS / program))} "$@"\n')
            (programs / program).chmod(0o755)
        (self.folder / "fleet.yaml").write_text(json.dumps(SCENARIO | settings))
        run = self.spawn("run", [programs / "cotrack", "run", "fleet.yaml", "--out", self.out])
        self.wait_until("the old nodes to start", lambda: len(list(programs.glob("*.old"))) == 2)
        return run

    def test_in_lockstep_they_estimate_as_in_a_simulation(self):
        for old in OLD_NODES:
            with self.subTest(old=old):
                self.assertEqual(self.launch(old, ticks=500).wait(), 0, self.log("run"))
                subprocess.run([PROGRAMS / "cotrack", "simulate", "fleet.yaml", "--out", "ours"],
                               cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
                for name in NODES[1:]:
                    self.assertTrue(follows_the_change(self.out, name), name)
                    self.assertEqual(estimates(self.out, name),
                                     estimates(self.folder / "ours", name))

    def test_in_real_time_they_follow_a_change(self):
        for old in OLD_NODES:
            with self.subTest(old=old):
                run = self.launch(old, network={"mode": "realtime"})
                for name in NODES[1:]:
                    self.wait_until(f"{name} to follow", lambda: follows_the_change(self.out, name))
                run.terminate()
                run.wait()
                summary = json.loads((self.out / "summary.json").read_text())
                self.assertEqual({link["rejected"] for link in summary["links"]}, {0})


if __name__ == "__main__":
    unittest.main()
