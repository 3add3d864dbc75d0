"""A line of three nodes with simulated plants, and an operator to give it orders."""
import csv
import json
import re
import subprocess

from fleet import PATIENCE_S, PROGRAMS
from records import RecordsTest

NODES = ("leader", "a1", "a2")
CUT = "{link: a1 -> a2, loss: 1}"


class ToldFleetTest(RecordsTest):
    def setUp(self):
        super().setUp()
        for agent in self.plan(a1=["leader"], a2=["a1"])["agents"].values():
            agent["plant"] = {"A": [[0.9, 0.1], [0, 0.8]], "B": [0, 1]}
        self.file = "fleet.yaml"

    def write_scenario(self):
        (self.folder / self.file).write_text(json.dumps(self.scenario))

    def start_nodes(self):
        self.write_scenario()
        for name in NODES:
            self.start(name)
        self.pass_tick(1)

    def cotrack(self, *words):
        return subprocess.run([PROGRAMS / "cotrack", *words], cwd=self.folder, text=True,
                              capture_output=True, timeout=PATIENCE_S)

    def tell(self, *words):
        """Returns the tick of the order."""
        done = self.cotrack("tell", self.file, *words)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return int(re.search(r"at tick (\d+)", done.stdout)[1])

    def assert_refused(self, cause, *words, status=2):
        done = self.cotrack("tell", self.file, *words)
        self.assertEqual((done.returncode, done.stdout), (status, ""), done.stderr)
        self.assertIn(cause, done.stderr)

    def pass_tick(self, tick, names=NODES):
        for name in names:
            self.wait_until(f"{name} to pass tick {tick}",
                            lambda: self.state(name).get("ticks", 0) > tick)

    def run_on(self, ticks=20):
        self.pass_tick(self.state("leader")["ticks"] + ticks)

    def orders(self, name):
        return self.state(name).get("told", {}).get("orders", [])

    def events(self, name, kind):
        return [event for event in self.state(name)["events"] if event["kind"] == kind]

    def link(self, name):
        return self.state(name)["links"][0]

    def reference(self):
        with open(self.out / "leader.csv") as file:
            return [float(row["yd1"]) for row in csv.DictReader(file)]

    def stop_and_report(self):
        """Returns the report's warnings."""
        for name in NODES:
            self.stop(name)
        done = self.cotrack("report", self.out)
        self.assertNotEqual(done.returncode, 2, done.stderr)
        return done.stderr

    def assert_simulates_alike(self, fates=False):
        """The results' own scenario gives the leader's trace again, and so many faults."""
        real = (self.out / "leader.csv").read_text().splitlines()
        done = self.cotrack("simulate", self.out / "scenario.yaml", "--out", "again",
                            "--set", f"ticks={len(real) - 1}")
        self.assertNotEqual(done.returncode, 2, done.stderr)
        self.assertEqual((self.folder / "again/leader.csv").read_text().splitlines(), real)
        for name in NODES[1:] if fates else ():
            again = json.loads((self.folder / f"again/{name}.json").read_text())["links"][0]
            link = self.result(name)["links"][0]
            self.assertEqual((link["dropped"], link["duplicated"]),
                             (again["dropped"], again["duplicated"]))
