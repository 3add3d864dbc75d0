"""Large fleets, long runs and memory."""
import math
import os
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Callable, Iterator

import fleet
from harness import Bench, Json, Row, Run, agrees, cost, figure, require, speedup

MB_PER_KB = 1024 / 1e6  # The kernel's kB are of 1024 bytes.


def loop_in_numpy(graph: fleet.Graph, ticks: int) -> tuple[float, list[float]]:
    """The seconds that the ticks take, and each follower's outcome."""
    leader, followers = fleet.Leader(), [fleet.Follower(node) for node in graph]
    began = time.perf_counter()
    for _ in range(ticks):
        estimates = [leader.estimate] + [follower.estimate for follower in followers]
        leader.step([])
        for follower, heard in zip(followers, graph.values()):
            follower.step([estimates[node] for node in heard])
    seconds = time.perf_counter() - began
    return seconds, [value for follower in followers for value in follower.outcome()]


def simulate_tree(bench: Bench, followers: int, ticks: int, programs: Path | None = None) -> Run:
    scenario = fleet.scenario(fleet.tree(followers), ticks, trace_every=0)
    return bench.cotrack("simulate", scenario, programs)


def simulate(bench: Bench) -> Iterator[Row]:
    followers, ticks = bench.size((1000, 1000), (10, 100))

    def ours() -> tuple[float, list[float]]:
        run = simulate_tree(bench, followers, ticks)
        return run.seconds, run.outcomes

    our_runs, their_runs = bench.in_turns(ours, lambda: loop_in_numpy(fleet.tree(followers), ticks))
    for (_, found), (_, expected) in zip(our_runs, their_runs):
        require(agrees(found, expected), "the NumPy loop has cotrack's outputs and gains")
    yield speedup(f"`simulate`, {followers:,} agents × {ticks:,} ticks, against NumPy",
                  [seconds for seconds, _ in our_runs], [seconds for seconds, _ in their_runs],
                  "s", 20)

    released = bench.first_release
    now, then = bench.in_turns(lambda: simulate_tree(bench, followers, ticks),
                               lambda: simulate_tree(bench, followers, ticks, released))
    for new, old in zip(now, then):
        require(agrees(new.outcomes, old.outcomes), "c505ee3 has the same outputs and gains")
    yield cost(f"`simulate`, {followers:,} ideal agents, against c505ee3",
               [run.seconds for run in now], [run.seconds for run in then], "s", 1.3)


def dense_graph(heard: int) -> Json:
    """100 agents, of which each hears the leader and those just before it."""
    graph = {i: [0] + [(i - k - 1) % 100 + 1 for k in range(1, heard)] for i in range(1, 101)}
    return fleet.scenario(graph, 1000, trace_every=0)


def long_history(history: int) -> Json:
    """An agent with one noisy sensor, and 100 samples for each tick of its history."""
    scenario = fleet.scenario(fleet.tree(1), 200 * history, trace_every=0)
    scenario["defaults"]["C"] = 1
    scenario["defaults"]["plant"] |= {"measure": fleet.C.tolist(), "measurement_noise": 0.001}
    scenario["defaults"]["learning"] = {"history": history, "samples": 100 * history,
                                        "exploration": {"amplitude": 1}}
    return scenario


def recorded_path(points: int) -> Json:
    path = [[200 + k, round(math.sin(k / 100), 6)] for k in range(points)]
    return fleet.scenario(fleet.tree(1), points + 400, trace_every=0, leader={"trajectory": path})


def fault_list(count: int) -> Json:
    """A ring of 5, on which a fault begins every 5 ticks. Each kind takes its turn."""
    def fault(k: int) -> Json:
        name, begins = f"a{k // 5 % 5 + 1}", 200 + 5 * k
        window = {"from": begins, "until": begins + 3}
        kinds: list[Json] = [{"link": "all", "loss": 0.3, **window},
                             {"link": f"all -> {name}", "delay": 2, **window},
                             {"partition": [name], **window},
                             {"liar": name, "bias": 0.1, **window},
                             {"crash": name, "at": begins, "restart": begins + 3}]
        return kinds[k % 5]

    return fleet.scenario(fleet.ring(5), 5 * count + 1000, trace_every=0,
                          network={"mode": "realtime"}, faults=[fault(k) for k in range(count)])


def tenfold(bench: Bench, what: str, scenario: Callable[[int], Json], usual: int,
            job: int = 10) -> Iterator[Row]:
    """Ten times the usual size makes the job `job` times as large. The target allows 25% more."""
    large, small = bench.in_turns(lambda: bench.cotrack("simulate", scenario(10 * usual)),
                                  lambda: bench.cotrack("simulate", scenario(usual)))
    yield cost(f"`simulate`, {10 * usual:,} {what} against {usual:,}: time",
               [run.seconds for run in large], [run.seconds for run in small], "s", 1.25 * job)
    yield cost("The same: peak memory", [run.peak_kb * MB_PER_KB for run in large],
               [run.peak_kb * MB_PER_KB for run in small], "MB", 1.25 * job)


def growth(bench: Bench) -> Iterator[Row]:
    bench = replace(bench, rounds=min(bench.rounds, 2))  # A round is long.
    few, ticks = bench.size((1000, 1000), (3, 100))
    yield from tenfold(bench, "agents",
                       lambda count: fleet.scenario(fleet.tree(count), ticks, trace_every=0), few)
    yield from tenfold(bench, "links an agent", dense_graph, bench.size(5, 1))
    yield from tenfold(bench, "ticks of history", long_history, bench.size(4, 2), job=100)
    yield from tenfold(bench, "points of a path", recorded_path, bench.size(20_000, 10))
    yield from tenfold(bench, "faults", fault_list, bench.size(1000, 5))


def processes(bench: Bench) -> Iterator[Row]:
    count = bench.size(256, 4)
    graph, ticks, period_ms = fleet.ring(count - 1), 400, bench.size(100, 5)
    for mode in ("lockstep", "realtime"):
        scenario = fleet.scenario(graph, ticks, "freshest",
                                  network={"mode": mode, "period_ms": period_ms})
        run = bench.cotrack("run", scenario)
        tracks = max(run.of_agents("final_error")) <= 1e-6
        missed = 100 * sum(run.of_nodes("missed_deadlines")) / (count * ticks)
        yield Row(f"{count} processes, {mode}",
                  figure(run.summary["tick_us"] / 1000, "ms a tick") if mode == "lockstep"
                  else figure(missed, f"% missed at {period_ms} ms"),
                  target="all track to 1e-6", met=tracks)


def agents_under(pid: int) -> list[int]:
    """The `cotrack-agent` processes among a process and its descendants."""
    if Path(f"/proc/{pid}/comm").read_text() == "cotrack-agent\n":
        return [pid]
    return [agent for children in Path(f"/proc/{pid}/task").glob("*/children")
            for child in children.read_text().split() for agent in agents_under(int(child))]


def footprint_mb(pid: int) -> list[float]:
    """A process's private, proportional and resident size."""
    lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()[1:]
    mb = {key: int(kb) * MB_PER_KB for key, kb, _ in map(str.split, lines)}
    return [mb["Private_Clean:"] + mb["Private_Dirty:"], mb["Pss:"], mb["Rss:"]]


def largest_agent(bench: Bench, scenario: Json) -> list[float]:
    """Each size of `footprint_mb`, as its median over the time when every agent is running."""
    samples, over = [], threading.Event()

    def sample() -> None:
        while not over.wait(0.02):
            try:
                sizes = [footprint_mb(pid) for pid in agents_under(os.getpid())]
            except (OSError, KeyError):  # A process has just ended.
                continue
            if len(sizes) == len(scenario["agents"]):
                samples.append([max(size) for size in zip(*sizes)])

    with ThreadPoolExecutor() as pool:
        sampling = pool.submit(sample)
        try:
            bench.cotrack("run", scenario)
        finally:
            over.set()
        sampling.result()
    require(len(samples) > 0, "the agents run for long enough to be measured")
    return [statistics.median(size) for size in zip(*samples)]


def memory(bench: Bench) -> Iterator[Row]:
    fleets = [(5, "lockstep", "none"), (5, "lockstep", "curve"), (5, "realtime", "none"),
              (5, "realtime", "curve"), (64, "lockstep", "none")]
    for count, mode, security in bench.size(fleets, fleets[:1]):
        network = {"mode": mode, "period_ms": 1, "security": security}
        scenario = fleet.scenario(fleet.ring(count), 5000, "freshest", network=network)
        sizes = " / ".join(figure(size) for size in largest_agent(bench, scenario))
        curve = ", CURVE" if security == "curve" else ""
        yield Row(f"An agent's memory, ring of {count}, {mode}{curve}", f"{sizes} MB")

    def peak_mb(ticks: int) -> float:
        run = bench.cotrack("run", fleet.scenario(fleet.tree(1), ticks))
        return max(run.of_agents("max_rss_kb")) * MB_PER_KB

    short, long = bench.size((50_000, 1_000_000), (100, 2000))
    long_mb, short_mb = peak_mb(long), peak_mb(short)
    yield Row(f"Peak resident size, {long:,} ticks against {short:,}", figure(long_mb, "MB"),
              figure(short_mb, "MB"), f"{long_mb / short_mb:.2f}×", "≤ 1.05× as much",
              long_mb <= 1.05 * short_mb)
