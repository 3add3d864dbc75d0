"""Large fleets, long runs and memory."""
import os
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator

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


def growth(bench: Bench) -> Iterator[Row]:
    few, ticks = bench.size((1000, 1000), (3, 100))
    many = 10 * few
    large, small = bench.in_turns(lambda: simulate_tree(bench, many, ticks),
                                  lambda: simulate_tree(bench, few, ticks))
    # Linear growth is tenfold; the target allows a quarter more.
    yield cost(f"`simulate`, {many:,} agents against {few:,}: time",
               [run.seconds for run in large], [run.seconds for run in small], "s", 12.5)
    yield cost("The same: peak memory", [run.peak_kb * MB_PER_KB for run in large],
               [run.peak_kb * MB_PER_KB for run in small], "MB", 12.5)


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
