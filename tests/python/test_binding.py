"""The package over the build tree, laid out as `pip install --target` would."""

import gc
import html.parser
import importlib
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, signal

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1]
A, B, C = np.array([[1.02, 0.5], [0, 0.5]]), np.array([[0.0], [1]]), np.array([[1.0, 0]])


def install(site):
    subprocess.run(["cmake", "--install", os.environ["COTRACK_BUILD"], "--component", "wheel",
                    "--prefix", site], check=True, stdout=subprocess.DEVNULL)
    shutil.copytree(SOURCE / "python/cotrack", site / "cotrack")
    return site


def new_folder(cleanup):
    folder = Path(tempfile.mkdtemp())
    cleanup(shutil.rmtree, folder)
    return folder


def setUpModule():
    global SITE, cotrack
    SITE = install(new_folder(unittest.addModuleCleanup))
    sys.path.insert(0, str(SITE))
    cotrack = importlib.import_module("cotrack")


def python(site, *arguments):
    return subprocess.run([sys.executable, "-B", *arguments], capture_output=True, text=True,
                          env={**os.environ, "PYTHONPATH": str(site)})


def dlqr(A=A, B=B, Q=np.eye(2), R=np.eye(1)):
    P = linalg.solve_discrete_are(A, B, Q, R)
    return np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)


def record(seed=1, ticks=40):
    u, x = np.random.default_rng(seed).normal(size=(ticks, 1)), np.zeros((ticks + 1, 2))
    for t in range(ticks):
        x[t + 1] = A @ x[t] + B @ u[t]
    return x, u


def drive(controller, ticks, x=np.zeros(2), load=0):
    for _ in range(ticks):
        x = A @ x + B @ (controller.step(x, 3) + load)
    return x


def scenario(plant=None, **keys):
    agent = {"hears": ("leader",), "C": C, "plant": plant or {"A": np.asfortranarray(A), "B": B}}
    return {"ticks": np.int64(300), "leader": {"E": 1, "F": np.float32(-1), "v0": np.array([3])},
            "agents": {"a1": agent}, **keys}


class Learn(unittest.TestCase):
    def test_any_kind_of_array_gives_dlqrs_gain(self):
        x, u = record()
        for states, inputs in [(x, u), (x.tolist(), u[:, 0].tolist()), (x[:-1], u[:, 0]),
                               (np.asfortranarray(x), u.astype(">f8")), (x[:, :, None], u + 0j),
                               (np.repeat(x, 2, axis=1)[:, ::2], u.astype(object))]:
            assert_allclose(cotrack.learn(states, inputs).K, dlqr(), rtol=1e-8)
        assert_allclose(cotrack.learn(x.astype("f4"), u.astype("f4")).K, dlqr(), rtol=1e-4)

    def test_weights_may_be_scalars_diagonals_or_matrices(self):
        for Q, full in [(3, 3 * np.eye(2)), ([5, 1], np.diag([5, 1])), ([[2, 1], [1, 2]],) * 2]:
            assert_allclose(cotrack.learn(*record(), Q=Q, R=2).K,
                            dlqr(Q=np.array(full), R=2 * np.eye(1)), rtol=1e-8)

    def test_gains_outlive_the_learner_with_their_model_and_feedforward(self):
        gains = pickle.loads(pickle.dumps(cotrack.learn(*record(), C=C, E=1, F=-1)))
        self.assertIs(gains.usable, True)
        assert_allclose(np.c_[gains.model.A, gains.model.B], np.c_[A, B], atol=1e-9)
        assert_allclose(C @ np.linalg.solve(np.eye(2) - A + B @ gains.K, B @ gains.T), 1)
        self.assertAlmostEqual(gains.diagnostics.rho, max(abs(np.linalg.eigvals(A - B @ dlqr()))))

    def test_a_history_stands_for_the_states_that_are_not_measured(self):
        x, u = record(ticks=200)
        gains = cotrack.learn(x[:, 0], u, history="auto")
        self.assertEqual(gains.K.shape, (1, 3))
        assert_allclose(gains.model.A, [[np.trace(A), -np.linalg.det(A)]], rtol=1e-7)

    def test_the_method_reaches_the_library(self):
        usual = cotrack.learn(*record())
        papers = cotrack.learn(*record(), method={"algorithm": "q-learning", "step": "scheme2",
                                                  "beta": {"first": 0.2}})
        assert_allclose(papers.K, dlqr(), rtol=1e-7)
        self.assertNotEqual(papers.diagnostics.gamma[0], usual.diagnostics.gamma[0])

    def test_errors_name_their_cause(self):
        x, u = record()
        torn = x.copy()
        torn[7, 1] = np.nan
        for cause, arguments in [("shapes", dict(x=x.T, u=u.T)), ("row 7", dict(x=torn)),
                                 ("complex", dict(u=u * 1j)), ("Q must be 2 x 2", dict(Q=[1] * 3)),
                                 ("definite", dict(R=-1)), ("all of C, E and F", dict(C=C)),
                                 ("real numbers", dict(x=[[1, 2], [3]])),
                                 ("algoritm", dict(method={"algoritm": "spi"}))]:
            with self.subTest(cause), self.assertRaisesRegex(cotrack.InputError, cause):
                cotrack.learn(**{"x": x, "u": u, **arguments})
        with self.assertRaisesRegex(cotrack.NumericError, "excitation"):
            cotrack.learn(np.ones((9, 2)), np.zeros(9))

    def test_other_threads_run_while_it_learns(self):
        random = np.random.default_rng(1)
        learner = cotrack.Learner(60, 10)
        u, x = random.normal(size=(300, 10)), np.zeros((301, 60))
        a, b = random.normal(size=(60, 60)) / 9, random.normal(size=(60, 10))
        for t in range(300):
            x[t + 1] = a @ x[t] + b @ u[t]
        learner.add(x, u)
        library, seen = sys.modules["cotrack._library"], set()
        # With so long an interval, this thread runs only when the other lets go of the GIL.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(100)
        thread = threading.Thread(target=lambda: [learner.solve() for _ in range(20)])
        thread.start()
        while thread.is_alive():
            frame = sys._current_frames().get(thread.ident)
            seen.add(frame and frame.f_code)
            thread.join(0.001)
        self.assertIn(library.call.__code__, seen)

    def test_four_threads_get_their_gains_in_either_order_of_imports(self):
        for order in (("numpy", "cotrack"), ("cotrack", "numpy")):
            done = python(SITE, HERE / "four_threads.py", *order)
            self.assertEqual(done.returncode, 0, done.stderr)


class Controller(unittest.TestCase):
    def new(self, **options):
        return cotrack.Controller(C=C, inputs=1, E=1, F=-1, **options)

    def test_it_rejects_a_load_unless_told_not_to(self):
        for observes in (True, False):
            controller = self.new(disturbance=observes, relearn=False)
            self.assertIsNone(controller.gains)
            x = drive(controller, 900, drive(controller, 100), load=0.5)
            self.assertEqual(abs(x[0] - 3) < 1e-6, observes)
            self.assertEqual(controller.phase, "tracking")
            assert_allclose(controller.gains.K, dlqr(), rtol=1e-7)

    def test_a_bad_reading_costs_one_tick(self):
        controller = self.new(u_min=-1, u_max=1)
        x = drive(controller, 100)
        for reading in ([np.nan, 0], [1, 2, 3]):
            self.assertRaises(cotrack.InputError, controller.step, reading, 3)
        self.assertAlmostEqual(drive(controller, 50, x)[0], 3)
        assert_array_equal(controller.step(x, 1000), [1])

    def test_it_resumes_from_a_learner_or_a_controller(self):
        learner, first = cotrack.Learner(2, 1), self.new()
        self.assertRaises(cotrack.InputError, first.save)
        learner.add(*record(1))
        learner.add(*record(2))
        learner.solve()
        drive(first, 100)
        for saved in (learner.save(), first.save()):
            controller = self.new()
            self.assertRaises(cotrack.InputError, controller.resume, saved[:-1])
            controller.resume(saved)
            drive(controller, 2)
            assert_allclose(controller.gains.K, dlqr(), rtol=1e-7)


class Simulate(unittest.TestCase):
    def test_a_dict_of_numpy_values_gives_gains_and_traces(self):
        result = cotrack.simulate(scenario(), set={"agents.a1.R": np.array([[2]])})
        assert_allclose(result.agents["a1"].K, dlqr(R=2 * np.eye(1)), rtol=1e-7)
        trace = result.trace("a1")
        assert_array_equal(trace["t"], range(300))
        self.assertEqual(trace["phase"][-1], "tracking")
        self.assertAlmostEqual(trace["y1"][-1], result.trace("leader")["yd1"][-1])

    def test_a_continuous_system_is_sampled(self):
        system = signal.StateSpace([[0, 1], [0, -1]], B, C, 0)
        sampled = system.to_discrete(0.2)
        for result in (cotrack.simulate(scenario(system), dt=0.2),
                       cotrack.simulate(scenario({"system": system, "discretize": 0.2})),
                       cotrack.simulate(scenario(), set={"agents.a1.plant": system}, dt=0.2),
                       cotrack.simulate(scenario({"A": sampled.A, "B": sampled.B},
                                                 defaults={"plant": system}), dt=9),
                       cotrack.simulate(scenario(sampled, defaults={"plant": {"discretize": 9}}))):
            assert_allclose(result.agents["a1"].K, dlqr(sampled.A, sampled.B), rtol=1e-7)
        with self.assertRaisesRegex(cotrack.InputError, "agents.a1.plant is a continuous"):
            cotrack.simulate(scenario(system))

    def test_errors_have_the_programs_message(self):
        with self.assertRaisesRegex(cotrack.InputError, "did you mean `seed`"):
            cotrack.simulate(scenario(sed=1))
        hopeless = scenario({"A": 2 * np.eye(2), "B": B, "x0": [1, 1]})
        with self.assertRaises(cotrack.RunError) as raised:
            cotrack.simulate(hopeless)
        self.assertIn(raised.exception.result.agents["a1"].message[:30], str(raised.exception))
        self.assertFalse(cotrack.simulate(hopeless, check=False).ok)

    def test_only_a_temporary_folder_is_removed(self):
        paper = SOURCE / "examples/paper-spi.yaml"
        temporary = cotrack.simulate(paper).folder
        with cotrack.simulate(paper, out=new_folder(self.addCleanup)) as kept:
            gc.collect()
        self.assertFalse(temporary.exists())
        self.assertTrue((kept.folder / "a4.csv").exists())

    def test_a_notebook_gets_the_report_in_one_sandboxed_frame(self):
        result, tags = cotrack.simulate(scenario(title='"></iframe><b>&amp; é 🙂')), []
        parser = html.parser.HTMLParser()
        parser.handle_starttag = lambda tag, attributes: tags.append(dict(attributes))
        parser.feed(result._repr_html_())
        [frame] = tags
        self.assertEqual(frame["srcdoc"], (result.folder / "report.html").read_text("utf-8"))
        self.assertNotIn("same-origin", frame["sandbox"])


class Installation(unittest.TestCase):
    def test_serving_needs_no_numpy_and_learning_says_what_to_install(self):
        done = python(SOURCE / "python", "-c", "import sys; from cotrack import *; import cotrack\n"
                      "print(serve.__name__, 'numpy' in sys.modules); cotrack.learn")
        self.assertEqual(done.stdout, "serve False\n")
        self.assertRegex(done.stderr, r"ImportError: cotrack.learn .* `pip install \.`")

    def test_missing_libraries_are_named_with_their_packages(self):
        site = install(new_folder(self.addCleanup))
        for name, present, absent in [("cotrack", b"libyaml-0.so.2", b"libyaml-0.so.9"),
                                      ("libcotrack.so", b"libm.so.6", b"libm.so.9")]:
            file = site / "libexec/cotrack" / name
            file.write_bytes(file.read_bytes().replace(present, absent))
        program = subprocess.run([site / "bin/cotrack", "--help"], capture_output=True, text=True)
        for done in (program, python(site, "-c", "import cotrack")):
            self.assertNotEqual(done.returncode, 0)
            self.assertIn("not installed: libm.so.9 libyaml-0.so.9", done.stderr)
            self.assertIn("apt-get install libm9 libyaml-0-9", done.stderr)


if __name__ == "__main__":
    unittest.main()
