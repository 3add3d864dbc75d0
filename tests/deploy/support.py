"""What the deployment tests share. Each test is a function that takes a scratch folder."""

import contextlib
import json
import os
import secrets
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy.linalg
import yaml

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("COTRACK_BUILD", SOURCE / "build"))
COTRACK = BUILD / "bin/cotrack"
PAPER = SOURCE / "examples/paper-spi.yaml"
DEMO = SOURCE / "deploy/demo.yaml"
SINUSOID = SOURCE / "tests/deploy/sinusoid.yaml"
IMAGES = BUILD / "deploy-images.txt"  # The name that the fixture gave this run's images.

# Prints the status and the reply. With a body, it is a command from the page.
FETCH = """
import http.client, sys
address, path, body, token = sys.argv[1:]
connection = http.client.HTTPConnection(address, timeout=30)
connection.request("POST" if body else "GET", path, body or None,
                   {"Content-Type": "application/json", "Authorization": f"Bearer {token}"})
reply = connection.getresponse()
print(reply.status, reply.read().decode())
"""

cleanup = contextlib.ExitStack()


def skip(reason):
    print(f"Skipped: {reason}")
    sys.exit(77)


def unique_name():
    return f"cotrack-test-{secrets.token_hex(4)}"


def attempt(*argv, **options):
    return subprocess.run([str(word) for word in argv], text=True, capture_output=True,
                          stdin=None if "input" in options else subprocess.DEVNULL, **options)


def run(*argv, status=0, **options):
    """Returns the standard output."""
    done = attempt(*argv, **options)
    assert done.returncode == status, (
        f"{shlex.join(done.args)}: status {done.returncode}\n{done.stdout[-6000:]}{done.stderr}")
    return done.stdout.strip()


def finally_run(*argv, **options):
    cleanup.callback(attempt, *argv, **options)


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.25)
    return result


def require(*programs):
    for program in programs:
        if not shutil.which(program):
            skip(f"{program} is not installed")


def require_root():
    if os.geteuid() != 0:
        skip("this needs root")


def require_docker():
    require("docker")
    if attempt("docker", "info").returncode != 0:
        skip("no Docker engine answers")


def require_images():
    """Returns the base image and cotrack's."""
    require_docker()
    if not IMAGES.exists():
        skip("deploy/images made no images: it needs root and debootstrap")
    name = IMAGES.read_text()
    inspect(f"{name}:cotrack")  # Docker would try to pull one that is missing.
    return f"{name}:base", f"{name}:cotrack"


def inspect(name):
    return json.loads(run("docker", "inspect", name))[0]


def compose_program():
    for program in (["docker", "compose"], ["docker-compose"]):
        if attempt("env", *program, "version").returncode == 0:
            return program
    skip("Docker Compose is not installed")


def fetch(address, path, on_its_machine=(), body="", token=""):
    """Returns the status and the reply; 0 and "" if there is none."""
    done = attempt(*on_its_machine, sys.executable, "-c", FETCH, address, path, body, token)
    status, _, text = done.stdout.partition(" ")
    return int(status or 0), text


def live_state(address, on_its_machine=()):
    status, text = fetch(address, "/state", on_its_machine)
    return json.loads(text) if status == 200 else {"nodes": []}


def cut_links(address, on_its_machine=()):
    faults = live_state(address, on_its_machine).get("told", [])
    return [fault["link"] for fault in faults if fault["cut"]]


def await_live_page(published, on_its_machine=()):
    """Waits until the page, published on loopback alone, shows four agents track."""
    assert published.startswith("127.0.0.1:") and "\n" not in published

    def all_track():
        agents = live_state(published, on_its_machine)["nodes"][1:]
        return [agent["state"] for agent in agents] == 4 * ["tracking"]
    wait_until(all_track, "the live page shows every agent tracking")


def assert_optimal_and_tracking(summary_path, scenario_path, tolerance=1e-7):
    """Checks the gains against SciPy's Riccati solver, for Q = R = I. Returns the summary."""
    summary = json.loads(Path(summary_path).read_text())
    scenario = yaml.safe_load(Path(scenario_path).read_text())
    agents = scenario["agents"]
    assert summary["status"] == "ok" and set(summary["agents"]) == set(agents), summary
    for name, agent in agents.items():
        plant = scenario.get("defaults", {}).get("plant", {}) | agent["plant"]
        A = np.array(plant["A"], dtype=float)
        B = np.array(plant["B"], dtype=float).reshape(len(A), -1)
        R = np.eye(B.shape[1])
        P = scipy.linalg.solve_discrete_are(A, B, np.eye(len(A)), R)
        K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
        result = summary["agents"][name]
        assert result["status"] == "tracking", (name, result["message"])
        assert np.abs(result["K"] - K).max() <= tolerance, (name, result["K"], K)
        assert result["final_error"] <= tolerance, (name, result["final_error"])
    return summary


def assert_paper_result(summary_path):
    """The paper stops its iterations at 1e-4."""
    return assert_optimal_and_tracking(summary_path, PAPER, tolerance=1e-4)


def give_up(*_):
    raise AssertionError("out of time")


def main(*tests):
    """Runs the test that the command line names, or the only one, and then its clean-up."""
    test = next(test for test in tests if sys.argv[1:] in ([], [test.__name__]))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    # CTest's own time limit kills outright, and would leave containers behind.
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(int(os.environ.get("COTRACK_TEST_SECONDS", 0)))
    with cleanup:
        test(Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cotrack-test-"))))
