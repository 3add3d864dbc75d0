"""The examples that drive simulators from PyPI, run as a user runs them: a process for each node.

The traces hold what the plants report: their true states, or TCLab's sensors. Exits with 77 if a
test is skipped.
"""

import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Sequence
from pathlib import Path
from typing import Any

SOURCE = Path(os.environ["COTRACK_SOURCE"])
COTRACK = Path(os.environ["COTRACK_BIN"]) / "cotrack"
# The simulators are in the environment that `scripts/setup --for ci` makes, or in the active one.
ENVIRONMENT = dict(os.environ, PATH=f"{SOURCE}/build/venv/bin:{os.environ['PATH']}",
                   PYTHONDONTWRITEBYTECODE="1")
TICKS = 4000
LOAD_TICK = 2000


class Example(unittest.TestCase):
    def require(self, modules: str) -> None:
        probe = subprocess.run(["python3", "-c", f"import zmq, {modules}"], env=ENVIRONMENT,
                               capture_output=True, text=True, cwd="/")
        if probe.returncode != 0:
            reason = f"{probe.stderr.strip().splitlines()[-1]}; run scripts/setup --for ci"
            if os.environ.get("COTRACK_REQUIRE_SIMULATORS"):
                self.fail(reason)
            self.skipTest(reason)

    def run_example(self, scenario: str, names: list[str], seed: int,
                    flags: Sequence[str] = ("--strict",)) -> dict[str, Any]:
        """Returns the summary's entries of the agents, and leaves the traces for `column`."""
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.out = Path(folder) / "out"
        command = [str(COTRACK), "run", str(SOURCE / "examples" / scenario), *flags,
                   "--out", str(self.out), "--set", f"seed={seed}"]
        done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, timeout=280)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        agents: dict[str, Any] = json.loads((self.out / "summary.json").read_text())["agents"]
        self.assertCountEqual(agents, names)
        return agents

    def column(self, name: str, heading: str) -> list[float]:
        with open(self.out / f"{name}.csv", newline="") as trace:
            values = [float(row[heading]) for row in csv.DictReader(trace)]
        self.assertEqual(len(values), TICKS)
        return values

    def assert_within(self, values: Sequence[float], bound: float, ticks: range) -> None:
        for t in ticks:
            self.assertLessEqual(abs(values[t]), bound, f"at tick {t}")


class CartPoles(Example):
    NAMES = ["light", "standard", "heavy"]
    PUSH_TICK = 1200
    TOLERANCE = 0.003  # 1% of the reference.

    def test_carts_follow_the_sine_through_a_push_and_a_load(self) -> None:
        self.require("gymnasium, mujoco")
        for seed in 1, 2:
            agents = self.run_example("mujoco/fleet.yaml", self.NAMES, seed)
            self.assertEqual(len({agent["pid"] for agent in agents.values()}), len(self.NAMES))
            # A heavier cart gains less speed from the same force.
            light, standard, heavy = (agents[name]["model"]["B"][2][0] for name in self.NAMES)
            self.assertTrue(light > 1.3 * standard > 1.3**2 * heavy > 0)
            for name in self.NAMES:
                with self.subTest(seed=seed, agent=name):
                    self.check_cart(name)
                    self.assertEqual(agents[name]["relearned"], 0)

    def check_cart(self, name: str) -> None:
        self.assert_within(self.column(name, "x2"), 0.2, range(TICKS))  # Gymnasium's own bound.
        error = [x - 0.3 * math.sin(0.04 * t) for t, x in enumerate(self.column(name, "x1"))]
        self.assert_within(error, self.TOLERANCE, range(700, self.PUSH_TICK))
        for upset, end in (self.PUSH_TICK, LOAD_TICK), (LOAD_TICK, TICKS):
            self.assertGreater(max(map(abs, error[upset:upset + 100])), self.TOLERANCE)
            self.assert_within(error, self.TOLERANCE, range(upset + 500, end))
        # Over ten periods of the sine, the mean input is what cancels the load: 10 N of 100.
        last = self.column(name, "u1")[-round(10 * 2 * math.pi / 0.04):]
        self.assertAlmostEqual(sum(last) / len(last), -0.1, delta=0.001)


class Motor(Example):
    def test_motor_holds_its_speed_under_load_without_an_overcurrent(self) -> None:
        self.require("gym_electric_motor")
        agents = self.run_example("motor/motor.yaml", ["motor"], seed=1)
        self.assertEqual(agents["motor"]["relearned"], 0)
        error = [speed - 100 for speed in self.column("motor", "x1")]
        self.assert_within(error, 1, range(1500, LOAD_TICK))
        self.assert_within(error, 1, range(3000, TICKS))
        current = self.column("motor", "x2")
        self.assert_within(current, 210, range(TICKS))
        self.assertAlmostEqual(current[-1], 10 / 0.165, delta=0.6)  # 10 N m at 0.165 N m/A.


class TCLab(Example):
    def test_both_temperatures_hold_and_recover_from_a_draught(self) -> None:
        self.require("tclab")
        for seed in 1, 2, 3:
            with self.subTest(seed=seed):
                lab = self.run_example("tclab/tclab.yaml", ["lab"], seed)["lab"]
                self.assertEqual(lab["model"]["history"], 3)
                for sensor, set_point in ("x1", 50), ("x2", 40):
                    error = [reading - set_point for reading in self.column("lab", sensor)]
                    self.assert_within(error, 1, range(1700, LOAD_TICK))
                    self.assert_within(error, 3.5, range(LOAD_TICK, LOAD_TICK + 120))
                    self.assert_within(error, 1, range(LOAD_TICK + 120, TICKS))
                # Each kelvin of draught takes 1/20 K/s, and 1% of the first heater gives 200/5720.
                power = self.column("lab", "u1")
                rise = (sum(power[-300:]) - sum(power[LOAD_TICK - 300:LOAD_TICK])) / 300
                self.assertAlmostEqual(rise, 5 / 20 * 5720 / 200, delta=0.5)


class Quadrotor(Example):
    def test_it_keeps_to_its_circle_with_a_payload(self) -> None:
        self.require("rotorpy")
        # Not --strict: the samples of this plant do not always show that its gain is usable.
        self.run_example("rotorpy/circle.yaml", ["quadrotor"], seed=1, flags=())
        path = zip(*(self.column("quadrotor", axis) for axis in ("x1", "x2", "x3")))
        error = [math.dist(place, (math.cos(0.01 * t), math.sin(0.01 * t), 0))
                 for t, place in enumerate(path)]
        self.assert_within(error, 0.02, range(LOAD_TICK + 200, TICKS))
        thrust = sum(self.column("quadrotor", f"u{i}")[-1] for i in (1, 2, 3, 4))
        self.assertAlmostEqual(thrust, 0.55 * 9.81, delta=0.1)


class MissingSimulator(unittest.TestCase):
    def test_plants_say_what_to_install(self) -> None:
        for script in ("mujoco/cart_pole.py", "motor/dc_motor.py", "tclab/heaters.py",
                       "rotorpy/hummingbird.py"):
            path = SOURCE / "examples" / script
            # -I and -S hide every installed package.
            done = subprocess.run([sys.executable, "-BIS", path], capture_output=True, text=True)
            self.assertEqual(done.returncode, 1)
            self.assertNotIn("Traceback", done.stderr)
            requirements = path.with_name("requirements.txt")
            self.assertIn(f"pip install -r {requirements}", done.stderr)
            self.assertTrue(requirements.is_file())


if __name__ == "__main__":
    result = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)
