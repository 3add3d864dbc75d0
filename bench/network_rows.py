"""A process for each node: the time of a lockstep tick, and deadlines in real time."""
import statistics
from pathlib import Path
from typing import Iterator

import fleet
import pyzmq_ring
from harness import Bench, Row, agrees, cost, figure, median, ratio, require, speedup


def time_ring(bench: Bench, followers: int, ticks: int, programs: Path | None = None) -> float:
    graph = fleet.ring(followers)
    summary = bench.cotrack("run", fleet.scenario(graph, ticks), programs).summary
    require(sum(link["received"] for link in summary["links"]) == messages(followers, ticks),
            "cotrack delivers a state a tick on every edge")
    return float(summary["tick_us"])


def time_bare_ring(bench: Bench, followers: int, ticks: int, start: str) -> float:
    tick_us, received = bench.program("zmq_ring", followers, ticks, start)
    require(received == messages(followers, ticks),
            "bare libzmq delivers as many messages as cotrack")
    return tick_us


def messages(followers: int, ticks: int) -> int:
    return ticks * sum(len(heard) for heard in fleet.ring(followers).values())


def lockstep(bench: Bench) -> Iterator[Row]:
    small, large = bench.size(((5, 5000), (64, 1000)), ((3, 100), (4, 100)))
    for ring in small, large:
        our_us, forked_us, started_us = bench.in_turns(
            lambda: time_ring(bench, *ring), lambda: time_bare_ring(bench, *ring, "fork"),
            lambda: time_bare_ring(bench, *ring, "exec"))
        yield cost(f"Lockstep tick, ring of {ring[0]}, against bare libzmq", our_us, forked_us,
                   "µs", 1.25)
        work = "The same, against libzmq in separate programs"
        if ring == large:
            yield cost(work, our_us, started_us, "µs", 1.4)
        else:
            yield Row(work, median(our_us, "µs"), median(started_us, "µs"),
                      ratio(our_us, started_us)[1])

    released = bench.first_release
    now, then = bench.in_turns(lambda: time_ring(bench, *large),
                               lambda: time_ring(bench, *large, released))
    yield cost(f"Lockstep tick, ring of {large[0]}, against c505ee3", now, then, "µs", 0.85)


def python(bench: Bench) -> Iterator[Row]:
    graph, ticks = fleet.ring(5), bench.size(3000, 600)

    def ours() -> tuple[float, list[float]]:
        run = bench.cotrack("run", fleet.scenario(graph, ticks))
        return run.summary["tick_us"], run.outcomes

    our_runs, their_runs = bench.in_turns(ours, lambda: pyzmq_ring.run(graph, ticks))
    for (_, found), (_, expected) in zip(our_runs, their_runs):
        require(agrees(found, expected), "the ring in Python has cotrack's outputs and gains")
    yield speedup("Lockstep tick, ring of 5, against pyzmq and NumPy", [us for us, _ in our_runs],
                  [us for us, _ in their_runs], "µs", 1.5)


def missed_ticks(work: str, ours: list[list[float]], bare: list[list[float]], ticks: int) -> Row:
    """The first number of each round is how many of `ticks` it missed."""
    our_share, bare_share = (100 * statistics.mean(run[0] for run in side) / ticks
                             for side in (ours, bare))
    return Row(work, figure(our_share, "%"), figure(bare_share, "%"),
               f"{our_share - bare_share:+z.2f} points", "≤ +1 point", our_share - bare_share <= 1)


def realtime(bench: Bench) -> Iterator[Row]:
    processes, ticks = 5, bench.size(3000, 1000)
    scenario = fleet.scenario(fleet.ring(processes - 1), ticks,
                              network={"mode": "realtime", "period_ms": 1})

    def ours() -> list[float]:
        run = bench.cotrack("run", scenario)
        require(run.of_nodes("ticks") == [ticks] * processes, "every node runs every tick")
        return [sum(run.of_nodes("missed_deadlines")), max(run.of_nodes("lateness_p99_us"))]

    sides = bench.in_turns(ours, lambda: bench.program("timer_loop", processes, ticks))
    yield missed_ticks(f"Ticks missed at 1 kHz, {processes} processes, against timerfd", sides[0],
                       sides[1], processes * ticks)
    our_us, bare_us = ([p99_us for _, p99_us in side] for side in sides)
    yield Row("The same: p99 lateness", median(our_us, "µs"), median(bare_us, "µs"),
              ratio(our_us, bare_us)[1])
