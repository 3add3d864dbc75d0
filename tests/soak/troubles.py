"""The soak's second fleet: two unstable plants across sockets, while their hosts go wrong."""
import argparse
import contextlib
import csv
import random
import signal
import sys
import time
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "realtime"))
from clocks import Host  # noqa: E402
from disks import Pipe, SmallDisk  # noqa: E402
from fleet import MAX_GAP_S, PERIOD_MS, FleetTest  # noqa: E402

AGENTS = ["a1", "a2"]
TIMEOUT_S = 2
MAX_ERROR = 1e-6
JUDGED_TICKS = 10


def longest_unexcused_gap_s(inputs, excuses):
    """The time within an excuse, when the agent or its plant was not running, does not count."""
    return max(b.at_s - a.at_s - sum(max(min(b.at_s, until) - max(a.at_s, since), 0)
                                     for since, until in excuses)
               for a, b in zip(inputs, inputs[1:]))


class Troubles(FleetTest):
    def __init__(self, seconds, seed):
        super().__init__()
        self.seconds, self.draw = seconds, random.Random(seed)
        self.excuses = {name: [] for name in AGENTS}

    def setUp(self):
        super().setUp()
        self.plan(a1=["leader"], a2=["a1"])["network"]["timeout_s"] = TIMEOUT_S
        self.host = Host(self.folder)
        self.pipe = self.enterContext(Pipe())
        self.troubles = [self.suspend_the_leader, self.set_the_leaders_clock_back,
                         self.lose_the_leaders_state, self.rotate_a_trace, self.block_a_log,
                         self.cut_the_power, self.take_a_plant_away, self.stall_an_agent,
                         self.spoil_a_step]
        (self.folder / "disk").mkdir()
        try:
            self.disk = self.enterContext(SmallDisk(self.folder / "disk", size="64m"))
            self.out = self.disk.path / "out"
            self.troubles.append(self.fill_the_disk)
        except unittest.SkipTest as reason:
            print(f"Skipped the full disk: {reason}")

    def start(self, name):
        if name == "leader":
            return super().start(name, self.host.prefix)
        return super().start(name, **({"stderr": self.pipe.end} if name == "a1" else {}))

    def endure(self, name):
        """Lasts longer than any gap that is allowed, by the inputs of an agent that is spared."""
        self.wait_for_inputs(name, round(self.draw.uniform(1.2, 2) * MAX_GAP_S * 1000 / PERIOD_MS))

    @contextlib.contextmanager
    def victim(self):
        """Yields an agent, which may then send no input, and the other one."""
        name, other = self.draw.sample(AGENTS, 2)
        since = time.monotonic()
        yield name, other
        self.excuses[name].append((since, time.monotonic()))

    def suspend_the_leader(self):
        with self.host.suspended(self.processes["leader"]):
            self.endure("a1")

    def set_the_leaders_clock_back(self):
        self.kill("leader")
        self.host.shift(wall_s=-6)
        self.start("leader")

    def lose_the_leaders_state(self):
        self.kill("leader")
        (self.out / "leader.state").unlink(missing_ok=True)
        self.start("leader")

    def fill_the_disk(self):
        self.disk.fill()
        self.endure("a1")
        self.disk.free()

    def rotate_a_trace(self):
        (self.out / f"{self.draw.choice(AGENTS)}.csv").rename(self.out / "rotated")

    def block_a_log(self):
        """The leader's silence gives a1 something to say."""
        self.pipe.block()
        self.suspend_the_leader()
        self.pipe.unblock()

    def cut_the_power(self):
        """What was not synced comes back as zeros."""
        with self.victim() as (name, _):
            self.kill(name)
            for path in self.out / f"{name}.csv", self.out / f"{name}.scenario.yaml":
                path.write_bytes(bytes(path.stat().st_size))
            self.start(name)
            self.wait_for_inputs(name, 1)

    def take_a_plant_away(self):
        with self.victim() as (name, other):
            self.kill(f"{name}.plant")
            self.wait_for_inputs(other, round(1.2 * TIMEOUT_S * 1000 / PERIOD_MS))
            self.start_plant(name)

    def stall_an_agent(self):
        with self.victim() as (name, other):
            self.processes[name].send_signal(signal.SIGSTOP)
            self.endure(other)
            self.processes[name].send_signal(signal.SIGCONT)

    def spoil_a_step(self):
        mishap = self.folder / f"{self.draw.choice(AGENTS)}.mishap"
        (self.folder / "draft").write_text("raise")
        (self.folder / "draft").rename(mishap)
        self.wait_until("a step to raise", lambda: not mishap.exists())

    def last_outputs(self, name, column):
        """By tick, from the end of the trace."""
        with contextlib.suppress(FileNotFoundError):
            header, *rows = (self.out / f"{name}.csv").read_text().split("\n")
            return {int(row["t"]): float(row[column])
                    for row in csv.DictReader([header, *rows[-200:-1]]) if row[column]}
        return {}

    def tracks(self, name, since):
        """Whether it is on the reference that the leader itself has recorded after that tick."""
        outputs, reference = self.last_outputs(name, "y1"), self.last_outputs("leader", "yd1")
        ticks = sorted(tick for tick in outputs.keys() & reference.keys() if tick > since)
        return len(ticks) >= JUDGED_TICKS and all(
            abs(outputs[tick] - reference[tick]) <= MAX_ERROR for tick in ticks[-JUDGED_TICKS:])

    def await_recovery(self, trouble):
        self.pipe.read()
        since = max(self.state(name).get("ticks", 0) for name in AGENTS) + JUDGED_TICKS
        for name in AGENTS:
            self.wait_until(f"{name} to track after {trouble.__name__}",
                            lambda: self.tracks(name, since))

    def runTest(self):
        self.start_all()
        gains, run = [self.state(name)["K"] for name in AGENTS], self.state("a1")["run"]
        began, count = time.monotonic(), 0
        while count == 0 or time.monotonic() < began + self.seconds:
            for trouble in self.draw.sample(self.troubles, len(self.troubles)):
                trouble()
                self.await_recovery(trouble)
                count += 1
        gap_s = max(longest_unexcused_gap_s(self.inputs(name), self.excuses[name])
                    for name in AGENTS)
        print(f"{count} troubles; longest gap between inputs {1000 * gap_s:.0f} ms")
        self.assertLess(gap_s, MAX_GAP_S)
        self.assertEqual([self.state(name)["K"] for name in AGENTS], gains)
        self.assertEqual({self.state(name)["run"] for name in ["leader", *AGENTS]}, {run})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    parser.add_argument("seed", type=int)
    result = unittest.TextTestRunner().run(Troubles(**vars(parser.parse_args())))
    sys.exit(not result.wasSuccessful())
