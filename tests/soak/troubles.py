"""The soak's second fleet: two unstable plants across sockets, while their hosts go wrong."""
import argparse
import contextlib
import random
import signal
import sys
import time
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "realtime"))
from fleet import MAX_GAP_S, PATIENCE_S, PERIOD_MS  # noqa: E402
from names import PORT, STALE_S  # noqa: E402
from ports import (LISTENING, failed_dials, forwarded, self_connections, split,  # noqa: E402
                   states_on)
from troubled_fleet import AGENTS, NODES, TIMEOUT_S, TroubledFleet  # noqa: E402

# Each is a method of Troubles, and may need a disk or a network of the fleet's own.
TROUBLES = {
    "suspend_the_leader": None, "set_the_leaders_clock_back": None, "restart_after_a_day": None,
    "lose_the_leaders_state": None, "begin_a_second_run": None, "time_out_with_a_torn_state": None,
    "fill_the_disk": "disk", "rotate_a_trace": None, "block_a_log": None, "cut_the_power": None,
    "take_a_plant_away": None, "stall_an_agent": None, "spoil_a_step": None,
    "close_an_ephemeral_port": "network", "swap_addresses": "network"}

DAY_TICKS = 86_400_000  # At 1 kHz.
START_UP_S = 2  # Ample on a busy machine, but too short to replay a day.
DIALS = 24  # Each has one chance in eight of being given the port that it dials.


class Troubles(TroubledFleet):
    def __init__(self, seconds, seed, only):
        super().__init__()
        self.seconds, self.draw, self.chosen = seconds, random.Random(seed), only or list(TROUBLES)

    def setUp(self):
        super().setUp()
        self.hiding_place = self.reserve_address()

    def endure(self, name):
        """Lasts longer than any gap that is allowed, by the inputs of an agent that is spared."""
        self.wait_for_inputs(name, round(self.draw.uniform(1.2, 2) * MAX_GAP_S * 1000 / PERIOD_MS))

    @contextlib.contextmanager
    def victim(self):
        """Yields an agent, which may then send no input, and the other one."""
        name, other = self.draw.sample(AGENTS, 2)
        with self.excused(name):
            yield name, other

    def plant_port(self, name):
        return split(self.node(name)["plant"]["endpoint"])[1]

    def restart_plant(self, name):
        self.start_plant(name)
        port = self.plant_port(name)
        self.wait_until("the plant to listen", lambda: LISTENING in states_on(port))

    def start_out_of_reach(self, name):
        """It listens at `hiding_place`, which nobody dials. Returns the address that they do."""
        node = self.node(name)
        usual = node.setdefault("bind", node["address"])
        node["bind"] = self.hiding_place
        self.start(name)
        node["bind"] = usual
        return usual

    def suspend_the_leader(self):
        with self.host.suspended(self.processes["leader"]):
            self.endure("a1")

    def set_the_leaders_clock_back(self):
        self.kill("leader")
        self.host.shift(wall_s=-6)
        self.start("leader")

    def restart_after_a_day(self):
        """The whole fleet, since the leader would take the time of any agent that still ran."""
        with self.excused(*AGENTS, grace_s=START_UP_S):
            for name in NODES:
                self.kill(name)
            before = self.state("leader")["ticks"]
            self.age_saved_run(DAY_TICKS * PERIOD_MS // 1000)
            self.start("leader")
            self.wait_for_state("leader", lambda state: state["ticks"] > before + DAY_TICKS)
            for name in AGENTS:
                self.start(name)
        for name in AGENTS:
            self.wait_for_state(name, lambda state: state["ticks"] > before + DAY_TICKS)
        (self.out / "leader.csv").unlink()  # The rows that it filled in take megabytes.

    def lose_the_leaders_state(self):
        self.kill("leader")
        (self.out / "leader.state").unlink(missing_ok=True)
        self.start("leader")

    def begin_a_second_run(self):
        merges = self.log("leader").count("took up the run of a1")
        self.kill("leader")
        (self.out / "leader.state").unlink()
        usual = self.start_out_of_reach("leader")
        self.wait_for_state("leader", lambda state: state["run"] != self.first_run)
        with forwarded(usual, self.hiding_place):
            self.wait_for_log("leader", "took up the run of a1", merges + 1)
            self.await_recovery("the merge")
        self.kill("leader")
        self.start("leader")

    def time_out_with_a_torn_state(self):
        """Its gains were in that state, so it learns them again."""
        with self.victim() as (name, _):
            self.kill(name)
            trace = self.out / f"{name}.csv"
            rows = trace.read_bytes().rpartition(b"\n")[0]
            self.tear_state(name)
            self.start_out_of_reach(name)
            self.assertEqual(self.processes[name].wait(PATIENCE_S), 1, self.log(name))
            self.assertTrue(trace.read_bytes().startswith(rows), f"{name} lost rows at its timeout")
            self.start(name)
            self.wait_for_inputs(name, 1)
        state = self.wait_for_state(name, lambda state: state["phase"] == "tracking")
        self.assertTrue(trace.read_bytes().startswith(rows), f"{name} lost rows when it rejoined")
        self.gains[name] = state["K"]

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
            self.restart_plant(name)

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

    def let_them_dial(self, port):
        """Meanwhile it is closed, and one of only 16 ports that a connection may come from."""
        self.wait_until(f"port {port} to be free", lambda: not states_on(port))
        enough = failed_dials() + DIALS
        # A connection to itself is brief, but then stays in sight in TIME_WAIT.
        with self.ephemeral_ports(range(port - 4, port + 12)), \
                self.sysctl("tcp_max_tw_buckets", 1000):
            self.wait_until("the dials", lambda: failed_dials() >= enough or self_connections())
            self.assertEqual(self_connections(), [])

    def close_an_ephemeral_port(self):
        """First one that nodes dial, and then a plant's."""
        with self.excused("a1"):
            self.kill("a1")
            self.let_them_dial(split(self.node("a1")["address"])[1])
            self.start("a1")
            self.wait_for_inputs("a1", 1)
        self.await_recovery("its port was closed")
        with self.victim() as (name, _):
            self.kill(f"{name}.plant")
            self.let_them_dial(self.plant_port(name))
            self.restart_plant(name)

    def swap_addresses(self):
        """Until the names follow, a1 reaches each of the two when it dials the other."""
        rejected = self.state("leader")["rejected"]
        with self.excused("a2"):
            for name in self.names:
                self.kill(name)
            self.swap(*self.names)
            for name in self.names:
                self.start(name)
            self.wait_until("both to listen", lambda: states_on(PORT).count(LISTENING) == 2)
            time.sleep(STALE_S)
            self.publish_names()
            self.wait_for_inputs("a2", 1)
        self.wait_for_state("leader", lambda state: state["rejected"] > rejected)

    def runTest(self):
        troubles = []
        for name in self.chosen:
            if TROUBLES[name] in self.lacks:
                print(f"Skipped {name}: {self.lacks[TROUBLES[name]]}")
            else:
                troubles.append(getattr(self, name))
        if not troubles:
            self.skipTest("no trouble can be made here")
        self.begin()
        began, count = time.monotonic(), 0
        while count == 0 or time.monotonic() < began + self.seconds:
            for trouble in self.draw.sample(troubles, len(troubles)):
                self.go_through(trouble)
                count += 1
        print(f"{count} troubles; longest gap between inputs {1000 * self.longest_gap_s:.0f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    parser.add_argument("seed", type=int)
    parser.add_argument("--only", action="append", choices=TROUBLES, metavar="TROUBLE",
                        help="one of: %(choices)s")
    result = unittest.TextTestRunner().run(Troubles(**vars(parser.parse_args())))
    sys.exit(not result.wasSuccessful())
