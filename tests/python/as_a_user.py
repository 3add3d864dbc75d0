"""Run by test_pip.py inside each new environment, which has python-control."""

import subprocess
import sys
import unittest
from importlib import metadata, resources
from pathlib import Path

import control
import cotrack
import numpy as np
from numpy.testing import assert_allclose

PREFIX = Path(sys.prefix)
CART = control.ss([[0, 1], [0, -0.5]], [[0], [1]], [[1, 0]], 0)
SAMPLED = CART.sample(0.1)
K = control.dlqr(SAMPLED, np.eye(2), 1)[0]


class User(unittest.TestCase):
    def test_it_is_installed_with_its_types_and_one_version(self):
        self.assertIn(PREFIX, Path(cotrack.__file__).parents)
        self.assertTrue(resources.files("cotrack").joinpath("py.typed").is_file())
        for program in ("cotrack", "cotrack-leader", "cotrack-agent"):
            said = subprocess.check_output([PREFIX / "bin" / program, "--version"], text=True)
            self.assertEqual(said.split()[-1], metadata.version("cotrack"))

    def test_learn_matches_dlqr(self):
        u = np.random.default_rng(1).normal(size=50)
        response = control.forced_response(SAMPLED, U=u)
        assert_allclose(cotrack.learn(response.states.T, u).K, K, rtol=1e-7)
        assert_allclose(cotrack.learn(response).K, K, rtol=1e-7)

    def test_a_controller_rejects_a_load(self):
        controller, x = cotrack.Controller(SAMPLED, E=1, F=-1), np.zeros(2)
        for t in range(1500):
            x = SAMPLED.A @ x + SAMPLED.B @ (controller.step(x, 2) + (t >= 300))
        self.assertAlmostEqual(x[0], 2, delta=1e-6)

    def test_simulate_takes_systems_and_returns_traces(self):
        result = cotrack.simulate({
            "ticks": 400, "leader": {"system": control.ss(0, 0, 1, 0), "v0": 2},
            "agents": {"a1": {"hears": ["leader"], "plant": CART},
                       "a2": {"hears": ["a1"], "plant": SAMPLED}}}, dt=0.1)
        for name in ("a1", "a2"):
            assert_allclose(result.agents[name].K, K, rtol=1e-7)
            self.assertAlmostEqual(result.trace(name)["y1"][-1], 2, delta=1e-6)

    def test_the_program_runs_the_papers_example(self):
        table = subprocess.check_output(
            [PREFIX / "bin/cotrack", "run", PREFIX / "share/cotrack/examples/paper-spi.yaml"],
            text=True)
        self.assertIn("4 of 4 agents tracking", table)
        self.assertIn("[-0.733082 -0.115727]", table)


unittest.main()
