"""A realtime fleet started by hand on loopback, whose plants note the inputs that reach them."""
import collections
import contextlib
import ctypes
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROGRAMS = Path(os.environ.get("CT_BIN_DIR", HERE.parents[1] / "build/bin"))
PERIOD_MS = 20
PATIENCE_S = 60
# A busy machine holds any process up for a moment, so a trouble under test lasts longer than this.
MAX_GAP_S = 1.0
PR_SET_PDEATHSIG = 1

Input = collections.namedtuple("Input", "at_s u x")


def die_with_parent():
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class InputRecord:
    """A watched plant's record. Each line is parsed once, since a soak's is long and often read."""

    def __init__(self, path):
        self.path, self.size, self.inputs = path, 0, []

    def read(self):
        """Its whole lines so far."""
        with contextlib.suppress(FileNotFoundError), open(self.path, "rb") as file:
            file.seek(self.size)
            for line in file.read().split(b"\n")[:-1]:
                at_s, u, *x = map(float, line.split())
                self.inputs.append(Input(at_s, u, x))
                self.size += len(line) + 1
        return list(self.inputs)


def longest_gap_s(inputs):
    return max(b.at_s - a.at_s for a, b in zip(inputs, inputs[1:]))


class FleetTest(unittest.TestCase):
    """`plan` makes the scenario, which a test may edit until it starts a node."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="cotrack-realtime-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.out = self.folder / "out"
        self.processes, self.input_records = {}, {}

    def reserve_address(self):
        """Bound but not listening: nobody else is given the port, and a node can still take it."""
        reservation = socket.socket()
        self.addCleanup(reservation.close)
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        return "%s:%d" % reservation.getsockname()

    def plan(self, **hears):
        """An agent for each keyword, which hears the nodes listed; by default, a1 the leader."""
        self.scenario = {
            "network": {"mode": "realtime", "period_ms": PERIOD_MS, "timeout_s": PATIENCE_S},
            "leader": {"E": [[0, 0.1], [-0.1, 0]], "discretize": 1, "F": [-1, 0], "v0": [1, 0],
                       "address": self.reserve_address()},
            "agents": {
                name: {"hears": heard, "C": [1, 0], "address": self.reserve_address(),
                       "plant": {"endpoint": "tcp://" + self.reserve_address(),
                                 "states": 2, "inputs": 1}}
                for name, heard in (hears or {"a1": ["leader"]}).items()}}
        return self.scenario

    def spawn(self, name, command, **options):
        """What it prints is added to NAME.log, unless the options of Popen say otherwise."""
        with open(self.folder / f"{name}.log", "a") as log:
            usual = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log,
                     "cwd": self.folder, "preexec_fn": die_with_parent}
            process = self.processes[name] = subprocess.Popen(command, **(usual | options))
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def start(self, name, prefix=(), **options):
        """Starts a node, through the command `prefix` if there is one."""
        (self.folder / f"{name}.yaml").write_text(json.dumps(self.scenario))
        program = [PROGRAMS / "cotrack-agent", "--name", name]
        if name == "leader":
            program = [PROGRAMS / "cotrack-leader"]
        return self.spawn(name, [*prefix, *program, f"{name}.yaml", "--out", self.out], **options)

    def start_plant(self, name, script=HERE / "watched_plant.py"):
        endpoint = self.scenario["agents"][name]["plant"]["endpoint"]
        return self.spawn(f"{name}.plant",
                          [sys.executable, "-B", script, endpoint, f"{name}.inputs"])

    def start_all(self):
        """Starts every plant and node that has not been started, and waits until all track."""
        for name in self.scenario["agents"]:
            if f"{name}.plant" not in self.processes:
                self.start_plant(name)
        for name in ["leader", *self.scenario["agents"]]:
            if name not in self.processes:
                self.start(name)
        for name in self.scenario["agents"]:
            self.wait_until(f"{name} to track", lambda: self.state(name).get("phase") == "tracking")

    def kill(self, name):
        self.processes[name].kill()
        self.processes[name].wait()

    def wait_until(self, what, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            if time.monotonic() > deadline:
                logs = [f"--- {name}\n{self.log(name)[-1500:]}" for name in self.processes]
                self.fail("\n".join([f"gave up waiting for {what}", *logs]))
            time.sleep(0.02)

    def wait_for_inputs(self, name, count):
        """Waits until that many more have reached the plant, and returns them."""
        before = len(self.inputs(name))
        self.wait_until(f"{count} inputs from {name}",
                        lambda: len(self.inputs(name)) >= before + count)
        return self.inputs(name)[before:]

    def assert_controlled(self, name, since=0):
        """No long gap lies between the inputs from the one numbered `since` on."""
        self.assertLess(longest_gap_s(self.inputs(name)[since:]), MAX_GAP_S)

    def inputs(self, name):
        path = self.folder / f"{name}.inputs"
        return self.input_records.setdefault(path, InputRecord(path)).read()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def state(self, name):
        """The node's saved state, which a slow disk leaves seconds old, or {} while it has none."""
        try:
            return json.loads((self.out / f"{name}.state").read_text().partition("\n")[2])
        except (OSError, ValueError):
            return {}

    def fresh_state(self, name):
        """A running node's state as of now or later. The next save may have begun already."""
        for _ in range(2):
            tick = self.state(name).get("ticks")
            self.wait_until(f"{name} to save", lambda: self.state(name).get("ticks") != tick)
        return self.state(name)
