"""An agent controls on when its plant errs, and never acts on a stale state."""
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
        state = self.fresh_state("a1")
        self.assertEqual((state["phase"], state["K"], state["relearned"]), ("tracking", gain, 0))

    def stop(self):
        self.processes["a1"].terminate()
        self.processes["a1"].wait()
        result = json.loads((self.out / "a1.json").read_text())
        return result["status"], result["message"]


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
