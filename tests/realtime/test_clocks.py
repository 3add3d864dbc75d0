"""No clock keeps an input from a plant: not a suspended host's, nor one that has been set."""
import unittest

from clocks import Host
from fleet import PERIOD_MS, FleetTest

SUSPENDED_S = 8
SET_BACK_S = 6


class Clocks(FleetTest):
    def start_chain(self, *on_host):
        self.plan(a1=["leader"], a2=["a1"])
        self.host = Host(self.folder)
        for name in ["a1", "a2"]:
            self.start_plant(name)
        for name in on_host:
            self.start(name, self.host.prefix)
        self.start_all()

    def suspend(self, *names):
        with self.host.suspended(*(self.processes[name] for name in names)):
            self.wait_for_inputs("a2", SUSPENDED_S * 1000 // PERIOD_MS)

    def wait_for_clock_event(self, name, words):
        self.wait_until(f"{name} to note its clock", lambda: any(
            event["kind"] == "clock" and words in event["text"]
            for event in self.state(name).get("events", [])))
        self.assertIn(words, self.log(name))

    def wait_until_in_step(self):
        """The far agent uses an estimate that left the leader only a moment ago."""
        since = self.state("a2")["ticks"]

        def in_step():
            resume = self.state("a2")["resume"]
            return resume["origin"] > since and resume["tick"] - resume["origin"] < 10
        self.wait_until("the fleet to be in step", in_step)
        self.wait_for_inputs("a2", 50)

    def test_a_suspended_leader_takes_up_the_time_of_its_fleet(self):
        self.start_chain("leader")
        since = {name: len(self.inputs(name)) for name in ["a1", "a2"]}
        self.suspend("leader")
        self.wait_until_in_step()
        for name, first in since.items():
            self.assert_controlled(name, first)
        self.wait_for_clock_event("leader", "took up the time of a1")

    def test_the_time_comes_back_from_two_hops_away(self):
        self.start_chain("leader", "a1")
        since = len(self.inputs("a2"))
        self.suspend("leader", "a1")
        self.wait_for_inputs("a1", 1)
        woken = len(self.inputs("a1"))
        self.wait_until_in_step()
        self.assert_controlled("a2", since)
        self.assert_controlled("a1", woken)
        self.wait_for_clock_event("a1", "took up the time of a2")
        self.wait_for_clock_event("leader", "took up the time of a1")

    def test_a_leader_restarts_with_its_wall_clock_behind_and_then_ahead(self):
        self.start_chain("leader")
        since, first_tick = len(self.inputs("a1")), self.state("a1")["ticks"]
        # So that the clock is not set to before tick 0.
        self.wait_for_inputs("a1", SET_BACK_S * 1000 // PERIOD_MS)
        for wall_s, words in [(-SET_BACK_S, "s behind"), (3600, "s ahead")]:
            self.kill("leader")
            self.host.shift(wall_s=wall_s)
            self.start("leader", self.host.prefix)
            self.wait_until_in_step()
            self.assert_controlled("a1", since)
            self.wait_for_clock_event("leader", words)
        self.assertLess(self.state("a1")["ticks"] - first_tick, 1800e3 / PERIOD_MS)

    def test_a_fleet_restarts_with_the_wall_clock_behind_and_repeats_no_tick(self):
        self.start_chain("leader")
        for name in ["leader", "a1", "a2"]:
            self.kill(name)
        before = self.state("leader")
        self.host.shift(wall_s=-3600)
        self.start("leader", self.host.prefix)
        self.start("a1")
        self.wait_for_inputs("a1", 10)
        self.wait_for_clock_event("leader", "the wall clock has gone back")
        after = self.state("leader")
        self.assertEqual(after["run"], before["run"])
        restart = next(event for event in after["events"] if event["kind"] == "restarted")
        self.assertGreaterEqual(restart["tick"], before["ticks"])


if __name__ == "__main__":
    unittest.main()
