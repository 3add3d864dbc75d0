"""An agent controls on when its plant goes away or errs, and never acts on a stale state."""
import json
import signal
import subprocess
import sys
import time
import unittest

from fleet import HERE, PERIOD_MS, PROGRAMS, FleetTest


class PlantTest(FleetTest):
    def serve(self, *options):
        endpoint = self.scenario["agents"]["a1"]["plant"]["endpoint"]
        self.spawn("a1.plant", [sys.executable, "-B", HERE / "watched_plant.py", endpoint,
                                "a1.inputs", *options])

    def tell_plant(self, suffix, text):
        (self.folder / "draft").write_text(text)
        (self.folder / "draft").rename(self.folder / f"a1.{suffix}")

    def events(self):
        return [event["kind"] for event in self.state("a1").get("events", [])]

    def health(self):
        return subprocess.run([PROGRAMS / "cotrack", "health", "a1.yaml", "--name", "a1"],
                              cwd=self.folder, capture_output=True, text=True).stdout

    def assert_tracks_with(self, gain):
        """The reference's amplitude is 1."""
        self.wait_until("a1 to track again", lambda: 0.99 < max(
            abs(each.x[0]) for each in self.wait_for_inputs("a1", 40)) < 1.01)
        state = self.state("a1")
        self.assertEqual((state["phase"], state["K"], state["relearned"]), ("tracking", gain, 0))

    def stop(self):
        self.processes["a1"].terminate()
        self.processes["a1"].wait()
        result = json.loads((self.out / "a1.json").read_text())
        return result["status"], result["message"]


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


class Stall(PlantTest):
    def test_a_stalled_agent_reads_first_and_sends_no_burst(self):
        self.plan()
        self.serve("--moves")
        self.start_all()
        gain = self.state("a1")["K"]
        self.processes["a1"].send_signal(signal.SIGSTOP)
        time.sleep(1.5)
        self.tell_plant("push", "1e6")
        time.sleep(1.5)
        before = len(self.inputs("a1"))
        woken_s = time.monotonic()
        self.processes["a1"].send_signal(signal.SIGCONT)
        self.wait_for_inputs("a1", 40)
        inputs = self.inputs("a1")[before:]
        self.assertAlmostEqual(inputs[0].u / 1e6, -gain[0][0], delta=1e-3)
        for count, each in enumerate(inputs):
            self.assertGreater(each.at_s - woken_s, (count - 1) * PERIOD_MS / 1000)
        self.assertLess(inputs[0].at_s - woken_s, 1)
        self.assert_tracks_with(gain)

    def test_an_agent_that_is_held_up_again_and_again_controls_at_1_khz(self):
        self.plan()["network"]["period_ms"] = 1
        self.serve("--moves")
        self.start_all()
        before = len(self.inputs("a1"))

        def hold_up():
            self.processes["a1"].send_signal(signal.SIGSTOP)
            time.sleep(0.002)
            self.processes["a1"].send_signal(signal.SIGCONT)
            return len(self.inputs("a1")) > before + 1000

        self.wait_until("1000 inputs", hold_up)
        self.assert_controlled("a1", before)
        self.assertLess(max(abs(each.x[0]) for each in self.inputs("a1")[before + 100:]), 5)


class Fault(PlantTest):
    def test_control_goes_on_after_a_bad_step_and_the_run_ends_naming_the_first(self):
        self.plan()["network"]["period_ms"] = 10
        self.start_all()
        gain, before = self.state("a1")["K"], len(self.inputs("a1"))
        for count, kind in enumerate(["raise", "nan"], 1):
            self.tell_plant("mishap", kind)
            self.wait_until("the fault", lambda: self.events().count("plant_fault") == count)
            self.assert_tracks_with(gain)
        self.assert_controlled("a1", before)
        self.assertIn(": healthy", self.health())
        status, message = self.stop()
        self.assertEqual(status, "failed")
        self.assertIn("RuntimeError: the encoder slipped", message)


if __name__ == "__main__":
    unittest.main()
