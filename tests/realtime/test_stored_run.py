"""What release 0.2 stored opens whole: a run that was told two orders, and then stopped."""
import csv
import json
import shutil
import subprocess
import unittest

from fleet import HERE, PROGRAMS, FleetTest

RELEASE = HERE.parent / "released/0.2"
AGENTS = ["a1", "a2", "a3", "a4"]
TOLD_WAYPOINT = 1.5


def load(path):
    return json.loads(path.read_text())


def rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))


class StoredRun(FleetTest):
    def cotrack(self, *arguments):
        done = subprocess.run([PROGRAMS / "cotrack", *arguments], capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)

    def assert_kept(self, old, now, path):
        """Members may have been added."""
        if isinstance(old, dict):
            for key in old:
                self.assert_kept(old[key], now[key], f"{path}.{key}")
        elif isinstance(old, list):
            for before, after in zip(old, now, strict=True):
                self.assert_kept(before, after, path)
        elif isinstance(old, float):
            self.assertAlmostEqual(old, now, delta=1e-8, msg=path)
        else:
            self.assertEqual(old, now, path)

    def test_scenarios_still_run_to_the_same_gains(self):
        for scenario in "scenario.yaml", "results/scenario.yaml":
            self.cotrack("simulate", RELEASE / scenario, "--set", "ticks=2400", "--out", self.out)
            self.assertTrue(load(self.out / "summary.json")["agents"]["a2"]["on_reference"])
            for name in "a1", "a3", "a4":  # a2's history is redundant, so its K is not unique.
                self.assert_kept(load(RELEASE / f"results/{name}.json")["K"],
                                 load(self.out / f"{name}.json")["K"], name)
        old, now = rows(RELEASE / "results/leader.csv"), rows(self.out / "leader.csv")
        self.assert_kept([float(row["yd1"]) for row in old[:24]],
                         [float(row["yd1"]) for row in now[:24]], "the reference that was told")

    def test_results_still_gather_to_the_same_summary(self):
        shutil.copytree(RELEASE / "results", self.out, ignore=lambda *_: ["summary.json"])
        self.cotrack("report", self.out)
        self.assert_kept(load(RELEASE / "results/summary.json"), load(self.out / "summary.json"),
                         "summary")

    def test_saved_states_still_rejoin_with_their_gains_and_orders(self):
        shutil.copytree(RELEASE / "results", self.out)
        options = [RELEASE / "scenario.yaml", "--out", self.out]
        for key in "leader", *(f"agents.{name}" for name in AGENTS):
            options += ["--set", f"{key}.address={self.reserve_address()}"]
        saved = {name: self.state(name) for name in AGENTS}
        self.spawn("leader", [PROGRAMS / "cotrack-leader", *options])
        for name in AGENTS:
            self.spawn(name, [PROGRAMS / "cotrack-agent", "--name", name, *options])
        for name in AGENTS:
            def is_at_the_waypoint():
                last = rows(self.out / f"{name}.csv")[-2]  # The very last may be half written.
                return (int(last["t"]) > saved[name]["ticks"] and last["y1"]
                        and abs(float(last["y1"]) - TOLD_WAYPOINT) < 1e-6)
            self.wait_until(f"{name} to hold the waypoint that was told", is_at_the_waypoint)
            self.wait_until(f"{name} to save", lambda: self.state(name).get("restarts") == 1)
            self.assertEqual(self.state(name)["K"], saved[name]["K"])


if __name__ == "__main__":
    unittest.main()
