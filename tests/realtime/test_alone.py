"""An agent that restarts while nobody has the time controls alone, and then falls in."""
import subprocess
import unittest

from clocks import Host
from fleet import PATIENCE_S, PROGRAMS
from records import RecordsTest


class Alone(RecordsTest):
    def setUp(self):
        super().setUp()
        self.start_all()
        self.wait_until("a1 to be under way", lambda: self.state("a1")["ticks"] > 75)
        self.kill("a1")
        self.kill("leader")
        self.saved = self.state("a1")

    def restart_a1(self, wall_s=0):
        host = Host(self.folder)
        host.shift(wall_s=wall_s)
        self.since = len(self.inputs("a1"))
        return self.start("a1", host.prefix)

    def bring_back_the_leader(self):
        self.wait_for_inputs("a1", 25)
        self.assertIn("controls alone", self.log("a1"))
        self.start("leader")
        self.wait_for_log("a1", "fleet")
        self.wait_for_inputs("a1", 50)
        self.wait_until("a1 to hear the leader", lambda: 0 <= self.state("a1")["ticks"] -
                        self.state("a1")["resume"]["origin"] < 10)
        self.assert_controlled("a1", self.since)
        self.assertEqual(self.state("a1")["K"], self.saved["K"])
        self.assertEqual(self.state("a1")["run"], self.fresh_state("leader")["run"])
        self.assertNotIn("took up", self.log("leader"))
        self.stop("a1")

    def assert_traces(self, *files):
        self.assertEqual(sorted(path.name for path in self.out.glob("a1.csv*")), list(files))
        for file in files:
            ticks = self.ticks_in(file)
            self.assertEqual(ticks, sorted(set(ticks)))

    def test_it_tracks_alone_and_goes_on_when_the_leader_is_back(self):
        self.restart_a1()
        outputs = [abs(each.x[0]) for each in self.wait_for_inputs("a1", 100)[-40:]]
        self.assertAlmostEqual(max(outputs), 1, delta=0.2)  # The reference's amplitude.
        health = subprocess.run([PROGRAMS / "cotrack", "health", "a1.yaml", "--name=a1"],
                                cwd=self.folder, capture_output=True, text=True)
        self.assertIn("hears none of its neighbours", health.stdout)
        self.bring_back_the_leader()
        self.assertEqual(self.result("a1")["run"], self.saved["run"])
        self.assert_traces("a1.csv")

    def test_a_new_run_stays_the_run(self):
        (self.out / "leader.state").unlink()
        self.restart_a1()
        self.bring_back_the_leader()
        self.assertNotEqual(self.result("a1")["run"], self.saved["run"])
        self.assert_traces("a1.csv", "a1.csv.aside-1")
        self.assertGreater(self.ticks_in("a1.csv.aside-1")[-1], self.saved["ticks"] + 25)

    def test_a_wall_clock_that_is_ahead_does_not_move_the_fleet(self):
        self.restart_a1(wall_s=20)
        self.bring_back_the_leader()
        self.assert_traces("a1.csv", "a1.csv.aside-1")
        self.assertLess(self.ticks_in("a1.csv")[0], self.ticks_in("a1.csv.aside-1")[-1])

    def test_an_old_state_moves_nothing(self):
        self.scenario["network"]["timeout_s"] = 1
        self.assertEqual(self.restart_a1(wall_s=20).wait(PATIENCE_S), 1)
        self.assertEqual(len(self.inputs("a1")), self.since)


if __name__ == "__main__":
    unittest.main()
