"""An agent resumes with its gains when its plant has been away."""
import signal
import unittest

from test_plant import PlantTest


class Outage(PlantTest):
    def setUp(self):
        super().setUp()
        self.plan()["network"].update(timeout_s=3, period_ms=10)

    def await_timeout(self):
        self.wait_until("the timeout", lambda: "for 3 s" in self.state("a1").get("message", ""))

    def test_a_plant_that_comes_back_elsewhere_and_loaded_is_driven_with_the_same_gains(self):
        self.start_all()
        gain = self.state("a1")["K"]
        self.kill("a1.plant")
        self.await_timeout()
        self.assertRegex(self.health(), "unhealthy.*no ZeroMQ REP socket is listening")
        self.serve("--start", "300", "20", "--load", "0.2")
        self.assert_tracks_with(gain)
        self.assertIn(": healthy", self.health())
        self.assertEqual([kind for kind in self.events() if kind.startswith("plant")],
                         ["plant_lost", "plant_back"])
        self.assertIn("lost a1's plant", self.log("a1"))
        self.assertEqual(self.stop()[0], "tracking")

    def test_a_frozen_plant_is_driven_when_it_thaws(self):
        self.start_all()
        gain = self.state("a1")["K"]
        self.processes["a1.plant"].send_signal(signal.SIGSTOP)
        self.await_timeout()
        self.processes["a1.plant"].send_signal(signal.SIGCONT)
        self.assert_tracks_with(gain)

    def test_an_agent_restarted_during_an_outage_does_not_explore(self):
        self.start_all()
        gain = self.state("a1")["K"]
        self.kill("a1.plant")
        self.await_timeout()
        self.assertIn("not answering when the run ended", self.stop()[1])
        self.start("a1")
        self.wait_until("the restart", lambda: self.state("a1").get("restarts") == 1)
        self.wait_until("the outage", lambda: self.events().count("plant_lost") == 2)
        self.kill("a1")
        self.start("a1")
        self.serve()
        self.assert_tracks_with(gain)
        self.assertEqual(self.events().count("learned"), 1)

    def test_a_plant_that_is_late_for_the_start_is_learned(self):
        self.start("leader")
        self.start("a1")
        self.await_timeout()
        self.start_all()
        self.assert_tracks_with(self.state("a1")["K"])

    def test_the_readings_before_an_outage_give_no_kick_after_it(self):
        agent = self.scenario["agents"]["a1"]
        agent.update(C=[1], learning={"history": 2})
        agent["plant"]["states"] = 1
        self.serve("--states", "1")
        self.start_all()
        gain = self.state("a1")["K"]
        self.kill("a1.plant")
        before = len(self.inputs("a1"))
        self.serve("--states", "1", "--start", "1e6", "0")
        self.assert_tracks_with(gain)
        # Both readings of the history are 1e6, beside which the reference is nothing.
        self.assertAlmostEqual(self.inputs("a1")[before].u / 1e6, -sum(gain[0][:2]), delta=1e-3)


if __name__ == "__main__":
    unittest.main()
