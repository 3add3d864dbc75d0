"""cotrack.gym and cotrack.fmi, and the endpoints that a run chooses for them.

Both serve an undamped spring. Exits with 77 if a test is skipped.
"""

import csv
import json
import math
import platform
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent))
from test_simulators import COTRACK, ENVIRONMENT, SOURCE, Example  # noqa: E402

TICKS = 400
GYM = ["python3", "-m", "cotrack.gym"]
FMI = ["python3", "-m", "cotrack.fmi"]
SPRING = [*GYM, "spring_env:Spring-v0", "--observations", "1,0", "--actions", "1"]
DLQR = """
import sys, numpy as np, scipy.linalg as la
M = la.expm(0.1 * np.array([[0, 1, 0], [-float(sys.argv[1]), 0, 1], [0, 0, 0]]))
A, B = M[:2, :2], M[:2, 2:]
P = la.solve_discrete_are(A, B, np.eye(2), np.eye(1))
print(*la.solve(1 + B.T @ P @ B, B.T @ P @ A)[0])
"""
STUBS = r"""
import sys, re, pathlib, fmpy
header = pathlib.Path(fmpy.__file__).parent / f"c-code/fmi{sys.argv[1]}Functions.h"
for name in set(re.findall(r"FullName\((fmi\w+)\)", header.read_text())):
    print(f"__attribute__((weak)) int {name}(void) {{ return 0; }}")
"""
VARIABLES = [("x", "output", 1), ("v", "output", 0), ("force", "input", 0), ("load", "input", 0),
             ("k", "parameter", 4), ("fails_at", "parameter", 1e9)]


def model_description(version, kind):
    lines = []
    for reference, (name, causality, start) in enumerate(VARIABLES):
        common = f'name="{name}" valueReference="{reference}" causality="{causality}"'
        common += {"parameter": ' variability="fixed"', "output": ' initial="exact"'}.get(
            causality, "")
        lines.append(f'<ScalarVariable {common}><Real start="{start}"/></ScalarVariable>'
                     if version == 2 else f'<Float64 {common} start="{start}"/>')
    if version == 3:
        lines.append('<Float64 name="state" valueReference="6"><Dimension start="2"/></Float64>')
    return (f'<fmiModelDescription fmiVersion="{version}.0" modelName="spring" '
            f'{"guid" if version == 2 else "instantiationToken"}="spring">'
            f'<{kind} modelIdentifier="spring"/><ModelVariables>{"".join(lines)}</ModelVariables>'
            '<ModelStructure/></fmiModelDescription>')


class Adapter(Example):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()

    def call(self, status, *command):
        environment = dict(ENVIRONMENT, PYTHONPATH=f"{SOURCE}/python:{HERE}",
                           TMPDIR=str(self.temporary))
        done = subprocess.run(command, env=environment, cwd=self.folder, text=True, timeout=200,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, status, done.stdout)
        self.assertEqual(list(self.temporary.iterdir()), [])
        return done.stdout

    def cotrack(self, status, verb, command, *flags, agents=1):
        (self.folder / "fleet.yaml").write_text(json.dumps({
            "ticks": TICKS, "graph": {"kind": "line", "agents": agents},
            "leader": {"E": [[0.96, 0.28], [-0.28, 0.96]], "F": [-1, 0], "v0": [1, 0]},
            "defaults": {"C": [1, 0], "Q": 1, "R": 1,
                         "plant": {"states": 2, "inputs": 1, "command": command}}}))
        return self.call(status, COTRACK, verb, "fleet.yaml", *flags)

    def trace(self, name, heading, results="results"):
        with open(self.folder / results / f"{name}.csv", newline="") as file:
            return [float(row[heading]) for row in csv.DictReader(file)]

    def assert_optimal_and_tracking(self, name, k):
        agents = json.loads((self.folder / "results/summary.json").read_text())["agents"]
        optimum = [float(word) for word in self.call(0, "python3", "-c", DLQR, str(k)).split()]
        self.assertLess(math.dist(agents[name]["K"][0], optimum), 1e-6)
        error = [x - math.cos(t * math.atan2(0.28, 0.96))
                 for t, x in enumerate(self.trace(name, "x1"))]
        self.assert_within(error, 1e-4, range(TICKS - 50, TICKS))

    def assert_refused(self, command, cause):
        said = self.call(2, *command, "--describe")
        self.assertIn(cause, said)
        self.assertNotIn("Traceback", said)


class Gym(Adapter):
    def setUp(self):
        self.require("gymnasium, scipy")
        super().setUp()

    def test_a_generated_fleet_learns_and_tracks_past_the_time_limit_and_runs_again(self):
        self.cotrack(0, "run", [*SPRING, "--set", "k=9"], "--strict", agents=2)
        for name in "a1", "a2":
            self.assert_optimal_and_tracking(name, k=9)
        self.assertNotEqual(self.trace("a1", "x1")[0], self.trace("a2", "x1")[0])
        for verb in "results", "again":
            if verb == "again":
                self.call(0, COTRACK, "simulate", "results/scenario.yaml", "--out", verb)
            self.assertNotIn("endpoint", (self.folder / verb / "scenario.yaml").read_text())
        self.assertEqual(self.trace("a2", "x1", "again"), self.trace("a2", "x1"))

    def test_a_sweep_runs_side_by_side(self):
        said = self.cotrack(0, "sweep", SPRING, "--seeds", "2", "--jobs", "2")
        self.assertNotIn("one at a time", said)
        first, second = self.trace("sweep", "final_error")
        self.assertLess(max(first, second), 1e-4)

    def test_a_termination_fails_the_run_unless_ignored(self):
        command = [*SPRING, "--set", "terminates_at=30", "--reset", "x=0.25"]
        said = self.cotrack(1, "simulate", command)
        self.assertIn("terminated at step 30", said)
        self.assertNotIn("Traceback", said)
        self.cotrack(0, "simulate", [*command, "--ignore-termination"], "--strict")
        self.assertEqual(self.trace("a1", "x1")[0], 0.25)

    def test_a_dict_is_chosen_from_by_key(self):
        self.cotrack(0, "simulate", [*GYM, "spring_env:KeyedSpring-v0", "--actions", "1",
                                     "--observations", "place,rest[0]"], "--strict")
        self.assert_optimal_and_tracking("a1", k=4)

    def test_mistakes_are_named(self):
        self.assertIn("Write `states: 3`", self.cotrack(1, "run", [*GYM, "Pendulum-v1"]))
        self.assert_refused([*GYM, "CartPole-v1"], "Discrete(2)")
        self.assert_refused([*GYM, "Spring-v0"], "MODULE:Spring-v0")
        self.assert_refused([*SPRING, "--observations", "3"], "no `3`. Choose from: 0, 1, 2")
        self.assert_refused([*SPRING, "--set", "mass=1"], "mass")


class Fmi(Adapter):
    def setUp(self):
        self.require("fmpy, scipy")
        super().setUp()

    def unit(self, version, kind="CoSimulation", binaries=None):
        binaries = binaries or ("linux64" if version == 2 else f"{platform.machine()}-linux")
        (self.folder / "stubs.c").write_text(self.call(0, "python3", "-c", STUBS, str(version)))
        self.call(0, "cc", "-shared", "-fPIC", f"-DFMI={version}", "-xc", HERE / "spring.c.in",
                  "stubs.c", "-lm", "-o", "spring.so")
        with zipfile.ZipFile(self.folder / "spring.fmu", "w") as archive:
            archive.writestr("modelDescription.xml", model_description(version, kind))
            suffix = "dll" if binaries == "win64" else "so"
            archive.write(self.folder / "spring.so", f"binaries/{binaries}/spring.{suffix}")
        return [*FMI, "spring.fmu", "--step", "0.1", "--inputs", "force"]

    def test_units_are_learned_and_tracked(self):
        for version, flags in (2, []), (3, ["--outputs", "state", "--substeps", "3"]):
            with self.subTest(version=version):
                command = [*self.unit(version), *flags, "--set", "k=2", "--set", "x=0.5"]
                self.cotrack(0, "run", command, "--strict")
                self.assert_optimal_and_tracking("a1", k=2)
                self.assertEqual(self.trace("a1", "x1")[0], 0.5)

    def test_it_describes_what_was_chosen(self):
        self.assertIn("states: 2\ninputs: 1\n# x1 is v\n# x2 is x\n# u1 is force\n",
                      self.call(0, *self.unit(2), "--outputs", "v,x", "--describe"))

    def test_a_failed_step_fails_the_run(self):
        said = self.cotrack(1, "simulate", [*self.unit(2), "--set", "fails_at=1.95"])
        self.assertIn("stopped in the step from 2 s", said)

    def test_mistakes_are_named(self):
        command = self.unit(2)
        self.assert_refused([*command, "--inputs", "x"], "no `x`. Choose from: force, load")
        self.assert_refused([*command, "--set", "mass=1"], "no parameter or start value `mass`")
        self.assert_refused([*command, "--set", "k=stiff"], "--set k=stiff")
        self.assert_refused([*FMI, "spring.so"], "cannot read spring.so as an FMU")
        self.assert_refused(self.unit(2, kind="ModelExchange"), "Export it for co-simulation")
        self.assert_refused(self.unit(2, binaries="win64"), "It has: win64")


class NoSimulator(Adapter):
    def test_a_missing_package_is_named(self):
        for adapter, package in ("gym", "gymnasium"), ("fmi", "fmpy"):
            (self.folder / f"{package}.py").write_text(
                f"raise ModuleNotFoundError(name='{package}')")
            self.assert_refused([sys.executable, "-m", f"cotrack.{adapter}", "any"],
                                f"pip install {package}")

    def test_only_a_run_chooses_an_endpoint(self):
        self.assertIn("across a socket", self.cotrack(0, "check", SPRING))
        self.assertIn("agents.a1.plant has no `endpoint`",
                      self.cotrack(2, "deploy", SPRING, "--to", "compose"))
        said = self.call(2, f"{COTRACK}-agent", "fleet.yaml", "--name", "a1",
                         "--set", "leader.address=127.0.0.1:7001",
                         "--set", "agents.a1.address=127.0.0.1:7002")
        self.assertIn("agents.a1.plant has no `endpoint`", said)


if __name__ == "__main__":
    result = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)
