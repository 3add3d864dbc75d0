"""Runs a leader and six agents in real time, under random kills and faults. See docs/testing.md."""
import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from nodes import Failure, Node, die_with_parent, require

PERIOD_MS = 1
TICKS_A_SECOND = 1000 // PERIOD_MS
AGENTS = ["a1", "a2", "a3", "a4", "a5", "a6"]  # A two-way ring.
SURVIVORS = ["a1", "a4"]  # They hear the leader, and live throughout.
VICTIMS = ["a2", "a3", "a5"]
CRASHER = "a6"  # The scenario kills this one.

MAX_LOSS_MS = 250
MAX_ERROR = 1e-6
# A node keeps up to 1,000 events, and copies of them while it saves. Beyond that the allocator
# wanders, by less than six bytes lost at each tick would come to in three minutes.
KB_AN_EVENT, MAX_GROWTH_KB = 2, 1024
FIRST_FAULT = 2 * TICKS_A_SECOND
SETTLING_TICKS = JUDGED_TICKS = TICKS_A_SECOND
PATIENCE_S = 60


def draw_faults(draw, end):
    faults, tick = [], FIRST_FAULT
    while tick < end:
        link = draw.choice(["all", "leader -> all", f"all -> {draw.choice(AGENTS)}"])
        until = min(tick + draw.randint(100, 2000), end)
        faults.append({"from": tick, "until": until} | draw.choice([
            {"link": link, "loss": draw.choice([0.3, 0.9])},
            {"link": link, "loss": 0.3, "burst": 20},
            {"link": link, "duplicate": 0.2, "delay": [0, 8]},
            {"partition": draw.sample(AGENTS, draw.randint(1, 3))}]))
        tick += draw.randint(500, 3000)
    for tick in range(FIRST_FAULT + 2000, end - 1000, 6000):
        faults.append({"crash": CRASHER, "at": tick, "restart": tick + draw.randint(1, 1000)})
    return faults


def draw_scenario(draw, nodes, end):
    agents = {
        name: {"hears": [AGENTS[i - 1], AGENTS[(i + 1) % 6]] + ["leader"] * (name in SURVIVORS),
               "observer": {"rule": ["consensus", "freshest"][i % 2]},
               "address": nodes[name].address}
        for i, name in enumerate(AGENTS)}
    changes = [{"at": tick, "F": [draw.uniform(-2, -1), draw.random()]}
               for tick in range(FIRST_FAULT + 1000, end, 5000)]
    return {
        "seed": draw.randrange(1 << 30),
        "network": {"mode": "realtime", "period_ms": PERIOD_MS, "timeout_s": PATIENCE_S},
        "leader": {"E": [[0, 0.3], [-0.3, 0]], "discretize": 1, "F": [-1, 0], "v0": [1, 1],
                   "changes": changes, "address": nodes["leader"].address},
        "defaults": {"C": [1, 0], "plant": {"A": [[0, 1], [-1, -0.2]], "B": [0, 1], "x0": [2, -2]}},
        "agents": agents,
        "faults": draw_faults(draw, end)}


class Soak:
    def __init__(self, options, folder):
        self.options, self.draw = options, random.Random(options.seed)
        self.nodes = {name: Node(name, options.bin, folder) for name in ["leader"] + AGENTS}
        self.seconds = options.minutes * 60
        self.last_fault = FIRST_FAULT + round(self.seconds * TICKS_A_SECOND)
        self.scenario = draw_scenario(self.draw, self.nodes, self.last_fault)
        (folder / "soak.yaml").write_text(json.dumps(self.scenario, indent=1))
        self.losses_ms, self.early_kills, self.torn_rows = [], 0, 0
        self.descriptors, self.memory = {}, {}

    def wait_until(self, what, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            for node in self.nodes.values():
                node.require_alive()
            require(time.monotonic() < deadline, f"gave up waiting for {what}")
            time.sleep(0.02)

    def wait_for_tick(self, tick):
        for node in self.nodes.values():
            self.wait_until(f"{node.name} to reach tick {tick}", lambda: node.last_tick() >= tick)

    def wait_for_two_saves(self, node):
        """At its second, which a slow disk puts off, a node opens a file that holds spare room."""
        self.wait_until(f"{node.name} to save", node.state)
        first = node.state()["ticks"]
        self.wait_until(f"{node.name} to save again", lambda: node.state()["ticks"] > first)

    def tick_at(self, wall_ns):
        # Read each time: a step of the wall clock moves it, and so may the leader's restart.
        started_ns = self.nodes["leader"].state()["resume"]["started_ns"]
        return (wall_ns - started_ns) // (PERIOD_MS * 10**6)

    def start(self):
        for node in self.draw.sample(list(self.nodes.values()), len(self.nodes)):
            node.start()
        for name in AGENTS:
            self.wait_until(f"{name} to learn",
                            lambda: self.nodes[name].state().get("phase") == "tracking")
        self.wait_for_tick(self.nodes["leader"].last_tick() + TICKS_A_SECOND)
        for name in SURVIVORS + ["leader"]:
            self.wait_for_two_saves(self.nodes[name])
            # The most that several looks show, since files are open only while they are written.
            self.descriptors[name] = max(self.nodes[name].descriptors() for _ in range(20))

    def kill(self, node):
        killed_ns, torn = node.kill()
        self.torn_rows += torn
        first = node.joined_at()
        if first is None:
            self.early_kills += 1
        else:
            lost = self.tick_at(killed_ns) - max(node.last_tick(), first - 1)
            self.losses_ms.append(max(lost, 0) * PERIOD_MS)

    def draw_events(self, names, start, end):
        """(Seconds from now, node), for a kill and a restart in turn. Some lives are very short."""
        events = []
        for name in names:
            at = start + self.draw.uniform(0, 1)
            while at < end:
                back = at + self.draw.choice([0, 0.1, 1]) * self.draw.uniform(0.5, 1.5)
                events += [(at, name), (back, name)]
                at = back + self.draw.choice([0.05, 1, 2, 4]) * self.draw.uniform(0.5, 1.5)
        return sorted(events)

    def disturb(self):
        """The leader is spared after the first third, from when memory must stay level."""
        began, third = time.monotonic(), self.seconds / 3
        for names, start, end in (VICTIMS + ["leader"], 0, third), (VICTIMS, third, self.seconds):
            for at, name in self.draw_events(names, max(start, time.monotonic() - began), end):
                self.wait_until("the next event", lambda: time.monotonic() >= began + at)
                if self.nodes[name].process:
                    self.kill(self.nodes[name])
                else:
                    self.nodes[name].start()
            self.wait_for_tick(self.tick_at(time.time_ns()) + TICKS_A_SECOND // 2)
            for name in self.descriptors:
                node = self.nodes[name]
                look = node.memory_kb(), len(node.state()["events"])
                self.memory.setdefault(name, []).append(look)

    def judge_resources(self):
        for name, before in self.descriptors.items():
            node = self.nodes[name]
            (early_kb, early_events), (late_kb, late_events) = self.memory[name]
            self.wait_until(f"{name} to have only {before} descriptors again",
                            lambda: node.descriptors() <= before)
            print(f"{name}: {before} descriptors, then {node.descriptors()}; "
                  f"{early_kb} kB with {early_events} events, then {late_kb} kB with {late_events}")
            growth_kb = late_kb - early_kb - KB_AN_EVENT * (late_events - early_events)
            require(self.options.sanitized or growth_kb <= MAX_GROWTH_KB, f"{name} grew")

    def explain_gap(self, node, last):
        if node.name == CRASHER:
            at = min((f["at"] for f in self.scenario["faults"] if f.get("at", 0) > last), default=0)
            require(at, f"{node.name} lost rows after tick {last}, with no crash to explain it")
            self.losses_ms.append((at - 1 - last) * PERIOD_MS)
        else:
            require(last in node.last_rows, f"{node.name} lost rows after tick {last}, unkilled")

    def judge_traces(self, judged):
        reference = []
        for tick, output in self.nodes["leader"].outputs():
            require(tick == len(reference), f"the leader's trace lacks tick {len(reference)}")
            reference.append(output)
        rows, errors = len(reference), []
        for name in AGENTS:
            last = None
            for tick, output in self.nodes[name].outputs():
                if last is not None and tick > last + 1:
                    self.explain_gap(self.nodes[name], last)
                if tick in judged:
                    errors.append(abs(output - reference[tick]))
                rows, last = rows + 1, tick
        print(f"{rows} sound rows over {len(reference)} ticks; "
              f"largest tracking error at the end {max(errors):.1e}")
        require(len(errors) == len(AGENTS) * len(judged), "rows are missing at the end")
        require(max(errors) <= MAX_ERROR, "an agent does not track")

    def judge_kills(self):
        median, worst = statistics.median(self.losses_ms), max(self.losses_ms)
        costly = sum(loss > MAX_LOSS_MS for loss in self.losses_ms)
        print(f"{len(self.losses_ms)} kills in mid-run, and {self.early_kills} during start-up; "
              f"rows lost: median {median:.0f} ms, worst {worst} ms, over {MAX_LOSS_MS} ms "
              f"{costly} times; {self.torn_rows} rows torn")
        require((median if self.options.busy else worst) <= MAX_LOSS_MS,
                f"a kill cost more than {MAX_LOSS_MS} ms of rows. On a loaded machine, see --busy")

    def run(self):
        self.start()
        self.disturb()
        self.wait_until("the faults to end", lambda: self.tick_at(time.time_ns()) > self.last_fault)
        self.wait_for_tick(self.tick_at(time.time_ns()))
        first = self.tick_at(time.time_ns()) + SETTLING_TICKS
        self.wait_for_tick(first + JUDGED_TICKS)
        self.judge_resources()
        for node in self.nodes.values():
            node.stop()
        self.judge_traces(range(first, first + JUDGED_TICKS))
        self.judge_kills()
        for name in AGENTS:
            kinds = {event["kind"] for event in self.nodes[name].state()["events"]}
            require("state_unused" not in kinds, f"{name} could not use a state that it saved")


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("minutes", type=float, nargs="?", default=5, help="default: 5")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="default: random")
    parser.add_argument("--busy", action="store_true",
                        help="other work may stall a node: judge the median kill, not the worst")
    parser.add_argument("--sanitized", action="store_true",
                        help="leave memory to the sanitizer, which holds on to what is freed")
    parser.add_argument("--bin", type=lambda path: Path(path).resolve(), required=True,
                        help="the programs' folder")
    options = parser.parse_args()
    if not 0.1 <= options.minutes <= 60:
        parser.error("a soak lasts from 0.1 to 60 minutes")

    folder = Path(tempfile.mkdtemp(prefix="cotrack-soak-"))
    print(f"Soaking for {options.minutes:g} minutes with --seed {options.seed}, in {folder}",
          flush=True)
    troubles = subprocess.Popen(
        [sys.executable, "-B", Path(__file__).with_name("troubles.py"), str(60 * options.minutes),
         str(options.seed)], env=os.environ | {"CT_BIN_DIR": str(options.bin)},
        preexec_fn=die_with_parent)
    try:
        Soak(options, folder).run()
        require(troubles.wait() == 0, "the fleet with plants across sockets: see above")
    except Failure as failure:
        sys.exit(f"FAILED: {failure}")
    shutil.rmtree(folder)
    print("Passed")


if __name__ == "__main__":
    main()
