"""Two runs become one, and gains outlive a run that did not end."""
import json
import math
import unittest

from fleet import FleetTest
from ports import forwarded


class Runs(FleetTest):
    def rows(self, file_name):
        return [line.split(",") for line in (self.out / file_name).read_text().split("\n")[1:-1]]

    def result(self, name):
        return json.loads((self.out / f"{name}.json").read_text())

    def test_a_leader_that_began_a_second_run_comes_back_to_the_first(self):
        self.plan(a1=["leader"], a2=["leader"])
        self.start_all()
        run, gain, a1_since = self.state("a1")["run"], self.state("a2")["K"], len(self.inputs("a1"))
        self.kill("leader")
        (self.out / "leader.state").unlink()

        # The leader comes back where a1 cannot reach it. a2 is restarted, and can.
        leader = self.scenario["leader"]
        known_to_a1, leader["address"] = leader["address"], self.reserve_address()
        self.start("leader")
        self.wait_until("a second run", lambda: self.state("leader").get("run", run) != run)
        self.kill("a2")
        first_trace = self.rows("a2.csv")
        self.start("a2")
        self.wait_until("a2 to join it", lambda: self.state("a2").get("run", run) != run)
        self.wait_for_inputs("a2", 5)
        a2_since = len(self.inputs("a2"))

        self.enterContext(forwarded(known_to_a1, leader["address"]))
        for name in "leader", "a2":
            self.wait_until(f"{name} to be in the first run",
                            lambda: self.state(name)["run"] == run)
        tick = self.state("a1")["ticks"]
        for name, since in ("a1", a1_since), ("a2", a2_since):
            self.wait_until(f"{name} to hear the leader",
                            lambda: self.state(name)["resume"]["origin"] > tick + 25)
            self.assert_controlled(name, since)
        self.assertEqual((self.state("a1")["run"], self.state("a2")["K"]), (run, gain))
        self.wait_until("a2's result to name the run", lambda: self.result("a2")["run"] == run)
        self.assertIn("took up the run of a1", self.log("leader"))
        self.assertEqual(self.rows("a2.csv.aside-1"), first_trace)
        self.assertEqual({row[1] for row in self.rows("a2.csv")}, {"tracking"})

    def begin_another_run(self):
        for name in "a1", "leader":
            self.processes[name].terminate()
            self.processes[name].wait()
        (self.out / "leader.state").unlink()
        for name in "a1", "leader":
            self.start(name)

    def test_gains_serve_a_new_run_with_another_reference_but_end_with_it(self):
        self.plan()
        self.start_all()
        gain, run = self.state("a1")["K"], self.state("a1")["run"]
        self.scenario["leader"]["E"] = [[0, 0.05], [-0.05, 0]]
        self.begin_another_run()
        self.wait_until("a1 to join it", lambda: self.state("a1").get("run", run) != run)
        self.wait_until("a1 to follow the new reference", lambda: sum(
            abs(float(row[2]) - math.cos(0.05 * int(row[0]))) < 1e-6
            for row in self.rows("a1.csv") if row[2]) >= 10)
        self.assertEqual({row[1] for row in self.rows("a1.csv")}, {"tracking"})

        self.scenario["ticks"] = 100
        self.begin_another_run()
        self.assertEqual([self.processes[name].wait() for name in ("a1", "leader")], [0, 0])
        result = json.loads((self.out / "a1.json").read_text())
        self.assertEqual((result["K"], result["restarts"]), (gain, 0))

        for name in "a1", "leader":
            self.start(name)
        self.wait_until("a1 to learn afresh",
                        lambda: self.log("a1").count("learned its gains") == 2)
        self.assertEqual(sorted(path.name for path in self.out.glob("a1.csv.*")),
                         ["a1.csv.aside-1", "a1.csv.aside-2"])


if __name__ == "__main__":
    unittest.main()
