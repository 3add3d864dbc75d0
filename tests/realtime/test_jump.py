"""Nodes enter a run that has long been under way, or fall far behind it, without replaying it."""
import json
import math
import signal
import subprocess
import time
import unittest

from fleet import PROGRAMS
from records import RecordsTest

# Far longer than a day, so that no machine could replay it within the tests' patience.
AGE_S = 1000 * 86400
STEP = 0.01  # The reference is cos(STEP * tick).


class Jump(RecordsTest):
    def leaders_rows(self):
        lines = (self.out / "leader.csv").read_text().split("\n")[1:-1]
        return [(int(line.split(",")[0]), float(line.split(",")[-1])) for line in lines]

    def test_a_fleet_restarts_in_an_old_run_and_a_newcomer_joins_it(self):
        self.plan(a1=["leader"], a2=["a1"])["network"]["period_ms"] = 5
        self.scenario["leader"]["E"] = [[0, STEP], [-STEP, 0]]
        self.start_plant("a1")
        self.start("leader")
        self.start("a1")
        self.wait_until("a1 to track", lambda: self.state("a1").get("phase") == "tracking")
        gain = self.state("a1")["K"]
        self.kill("a1")
        self.kill("leader")
        self.age_saved_run(AGE_S)
        self.start("leader")
        self.start("a1")
        self.start_all()
        for name in "a1", "a2":
            self.wait_until(f"{name} to swing with the reference", lambda: 0.95 < max(
                abs(each.x[0]) for each in self.wait_for_inputs(name, 320)) < 1.05)
        self.assertEqual(self.fresh_state("a1")["K"], gain)

        for name in "a2", "a1", "leader":
            self.processes[name].terminate()
            self.processes[name].wait()
        tick, yd = self.leaders_rows()[-1]
        self.assertGreater(tick, AGE_S * 200)
        # E is a rotation only to rounding, and that much is lost at each tick.
        self.assertAlmostEqual(yd, math.cos(STEP * tick), delta=tick * 1e-15)
        subprocess.run([PROGRAMS / "cotrack", "report", self.out], check=True, capture_output=True)
        summary = json.loads((self.out / "summary.json").read_text())
        for name, entry in summary["agents"].items():
            last = json.loads((self.out / f"{name}.json").read_text())["last"]
            errors = [abs(y[0] - math.cos(STEP * t))
                      for t, y in enumerate(last["values"], last["tick"]) if y]
            # It goes by the ticks that the agent shares with the leader, if there are any.
            self.assertLess(min(abs(entry["final_error"] - e) for e in errors), tick * 1e-15)

    def test_a_leader_restarts_far_along_its_trajectory(self):
        end = AGE_S * 800  # At 5 ms a tick, it restarts a quarter of the way along.
        self.scenario["network"]["period_ms"] = 5
        self.scenario["leader"] = {"trajectory": [[0, 0], [end, 1]],
                                   "address": self.scenario["leader"]["address"]}
        self.start_all()
        self.kill("leader")
        self.kill("a1")
        self.age_saved_run(AGE_S)
        self.start("leader")
        self.start("a1")
        self.wait_until("a1 to join the path", lambda: all(
            abs(each.x[0] - 53 / 512) < 1e-4 for each in self.wait_for_inputs("a1", 20)))
        self.processes["leader"].terminate()
        self.processes["leader"].wait()
        tick, yd = self.leaders_rows()[-1]
        s = tick / end
        self.assertAlmostEqual(yd, 10 * s**3 - 15 * s**4 + 6 * s**5, delta=1e-12)

    def test_a_leader_that_was_down_for_a_moment_fills_in_its_trace(self):
        self.start_all()
        self.kill("leader")
        self.wait_for_inputs("a1", 25)
        self.start("leader")
        self.wait_until("the leader", lambda: self.state("leader").get("restarts") == 1)
        self.wait_for_inputs("a1", 25)
        ticks = [tick for tick, _ in self.leaders_rows()]
        self.assertEqual(ticks, list(range(len(ticks))))
        self.assert_controlled("a1")

    def test_stalled_nodes_jump_to_the_present(self):
        self.scenario["network"]["period_ms"] = 0.1
        self.scenario["leader"]["E"] = [[0, STEP / 100], [-STEP / 100, 0]]
        self.scenario["trace_every"] = 100
        self.scenario["agents"]["a1"]["plant"] = {"A": [[0.5, 0.1], [0, 0.9]], "B": [0, 0.5]}
        for name in "leader", "a1":
            self.start(name)
        self.wait_until("a1 to track", lambda: self.state("a1").get("phase") == "tracking")
        for number, pause_s in (signal.SIGSTOP, 10.5), (signal.SIGCONT, 0):
            for process in self.processes.values():
                process.send_signal(number)
            time.sleep(pause_s)
        for name in "leader", "a1":
            self.wait_until(f"{name} to jump", lambda: "jumped over" in self.log(name))

        def on_reference():
            last = self.state("a1")["last"]
            return last["tick"] > 110000 and math.isclose(
                last["values"][0][0], math.cos(STEP / 100 * last["tick"]), abs_tol=1e-6)

        self.wait_until("a1 to track again", on_reference)


if __name__ == "__main__":
    unittest.main()
