"""Two unstable plants across sockets, and what must hold of them after any trouble."""
import contextlib
import csv
import os
import time
import unittest

from clocks import Host
from disks import Pipe, SmallDisk
from fleet import MAX_GAP_S
from names import FALSE_ALARM, NamedFleetTest
from records import RecordsTest

AGENTS = ["a1", "a2"]
NODES = ["leader", *AGENTS]
TIMEOUT_S = 4
MAX_ERROR = 1e-6
JUDGED_TICKS = 10
TAIL_BYTES = 20000  # Of a trace: some seconds of rows.


def longest_unexcused_gap_s(inputs, excuses):
    """The time within an excuse, when the agent or its plant was not running, does not count."""
    return max(b.at_s - a.at_s - sum(max(min(b.at_s, until) - max(a.at_s, since), 0)
                                     for since, until in excuses)
               for a, b in zip(inputs, inputs[1:]))


class TroubledFleet(RecordsTest, NamedFleetTest):
    """The chain leader, a1, a2. `lacks` gives the reason for "disk" or "network", if this user
    cannot have one of its own."""

    def setUp(self):
        self.lacks = {}
        super().setUp()
        self.plan(a1=["leader"], a2=["a1"])["network"]["timeout_s"] = TIMEOUT_S
        # A missed deadline disturbs the plant. These weights settle it within ten ticks or so.
        self.scenario["defaults"] = {"Q": [[1, 0], [0, 1e-3]], "R": 1e-4}
        self.secure(curve=True)
        self.excuses = {name: [] for name in AGENTS}
        self.last_judged, self.longest_gap_s = dict.fromkeys(AGENTS, 0), 0
        self.host = Host(self.folder)
        self.pipe = self.enterContext(Pipe())
        (self.folder / "disk").mkdir()
        with self.optional("disk"):
            self.disk = self.enterContext(SmallDisk(self.folder / "disk", size="64m"))
            self.out = self.disk.path / "out"
        if "network" not in self.lacks:
            self.lay_out_network()

    @contextlib.contextmanager
    def optional(self, what):
        try:
            yield
        except unittest.SkipTest as reason:
            self.lacks[what] = reason

    def enter_new_namespace(self):
        with self.optional("network"):
            super().enter_new_namespace()

    def lay_out_network(self):
        """The kernel gives a dialer no port that is reserved, shared or in TIME_WAIT. Those of a1
        and the plants are none of these, so a dialer can be given them."""
        self.give_names("leader", "a2")
        self.node("a1")["address"] = "127.0.0.1:7100"
        for name, port in zip(AGENTS, [7200, 7300]):
            self.node(name)["plant"]["endpoint"] = f"tcp://127.0.0.1:{port}"
        self.enterContext(self.sysctl("tcp_max_tw_buckets", 0))

    def start(self, name):
        if name == "leader":
            return super().start(name, self.host.prefix)
        return super().start(name, **({"stderr": self.pipe.end} if name == "a1" else {}))

    def log(self, name):
        return self.pipe.read() if name == "a1" else super().log(name)

    def begin(self):
        """The agents come last, so that their short timeout is not spent on others' start-up."""
        for name in AGENTS:
            self.start_plant(name)
        self.start("leader")
        self.first_run = self.wait_for_state("leader", lambda state: True)["run"]
        self.start_all()
        self.gains = {name: self.state(name)["K"] for name in AGENTS}

    def wait_for_state(self, name, condition):
        self.wait_until(f"{name} to save the state expected",
                        lambda: (state := self.state(name)) and condition(state))
        return self.state(name)

    @contextlib.contextmanager
    def excused(self, *names, grace_s=0):
        """These agents need send no input meanwhile, nor for `grace_s` afterwards."""
        since = time.monotonic()
        yield
        for name in names:
            self.excuses[name].append((since, time.monotonic() + grace_s))

    def last_outputs(self, name, column):
        """By tick, from the end of the trace."""
        with contextlib.suppress(FileNotFoundError), open(self.out / f"{name}.csv", "rb") as trace:
            header = trace.readline().decode()
            trace.seek(max(trace.seek(0, os.SEEK_END) - TAIL_BYTES, 0))
            rows = trace.read().decode().split("\n")[1:-1]
            return {int(row["t"]): float(row[column])
                    for row in csv.DictReader([header, *rows]) if row[column]}
        return {}

    def tracks(self, name, since):
        """Whether it is on the reference that the leader itself has recorded after that tick."""
        outputs, reference = self.last_outputs(name, "y1"), self.last_outputs("leader", "yd1")
        ticks = sorted(tick for tick in outputs.keys() & reference.keys() if tick > since)
        return len(ticks) >= JUDGED_TICKS and all(
            abs(outputs[tick] - reference[tick]) <= MAX_ERROR for tick in ticks[-JUDGED_TICKS:])

    def await_recovery(self, trouble):
        since = max(self.state(name).get("ticks", 0) for name in AGENTS) + JUDGED_TICKS
        for name in AGENTS:
            self.wait_until(f"{name} to track after {trouble}", lambda: self.tracks(name, since))
        for name in NODES:
            state = self.wait_for_state(name, lambda state: state["ticks"] > since)
            self.assertEqual(state["run"], self.first_run, f"{name} after {trouble}")

    def judge(self, trouble):
        for name in NODES:
            self.assertNotRegex(self.log(name), FALSE_ALARM, f"{name} after {trouble}")
        for name in AGENTS:
            self.assertEqual(self.state(name)["K"], self.gains[name], f"{name} after {trouble}")
            inputs = self.inputs(name)[self.last_judged[name]:]
            self.last_judged[name] += len(inputs) - 1
            gap_s = longest_unexcused_gap_s(inputs, self.excuses[name])
            self.assertLess(gap_s, MAX_GAP_S, f"{name} after {trouble}")
            self.longest_gap_s = max(self.longest_gap_s, gap_s)

    def go_through(self, trouble):
        trouble()
        self.await_recovery(trouble.__name__)
        self.judge(trouble.__name__)
        for path in self.out.glob("*.aside-*"):  # A long soak's would fill the small disk.
            path.unlink()
