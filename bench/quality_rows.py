"""How well it controls plants that are not ideal, and whether it keeps time while it learns."""
import math
import statistics
from pathlib import Path
from typing import Iterator

import numpy as np

import rigs
from fleet import Array
from harness import Bench, Row, figure, require
from network_rows import missed_ticks

PEER = Path(__file__).parent / "piped_mpc.py"
SEED = 1
AUTO = -1  # COTRACK_AUTO.
WINDOW = 50  # Ticks over which an output must be near the reference to be on it.


def under_cotrack(bench: Bench, rig: rigs.Rig, seed: int, amplitude: float = 0, samples: int = 0,
                  history: int = 0, memory: int = 0) -> tuple[Array, Array]:
    """As `rigs.drive`. A setting of 0 is the default."""
    p, q = rig.F.shape
    settings = [rig.sensors, rig.B.shape[1], p, q, seed, amplitude, samples, history, memory]
    return rigs.drive(rig, [bench.build / "bench" / "piped_controller"], settings,
                      np.eye(p, rig.sensors), rig.E, rig.F)


def compared(work: str, ours: float, theirs: float, unit: str = "") -> Row:
    return Row(work, figure(ours, unit), figure(theirs, unit), f"{figure(ours / theirs)}×")


def tanks(bench: Bench) -> Iterator[Row]:
    """The plant and cotrack's settings are those of examples/four-tank.yaml."""
    samples, spell, amplitude, noise_bound = 400, bench.size(200, 10), 1, 0.002
    load_at, ticks = samples + spell, samples + 2 * spell
    A = np.array([[0.921, 0, 0.041, 0], [0, 0.918, 0, 0.033], [0, 0, 0.924, 0], [0, 0, 0, 0.937]])
    B = np.array([[0.017, 0.001], [0.001, 0.023], [0, 0.061], [0.072, 0]])
    set_point = np.array([0.65, 0.77])
    steady_input = np.linalg.solve(np.linalg.solve(np.eye(4) - A, B)[:2], set_point)
    noise = np.random.default_rng([SEED, 1]).uniform(-noise_bound, noise_bound, (ticks, 2))
    rig = rigs.Rig(A, B, np.eye(1), -set_point[:, None], rigs.step_load(0.3, load_at, ticks), noise)

    python = bench.build / "mpc-venv" / "bin" / "python3"
    require(python.exists(), f"{python} exists; scripts/setup --for bench makes it")
    ours, our_us = under_cotrack(bench, rig, SEED, amplitude, samples, history=4, memory=20)
    # CVXPY warns that it compiles the problem again at every step.
    theirs, their_us = rigs.drive(rig, [python, "-B", "-W", "ignore::UserWarning", PEER],
                                  [SEED, amplitude, samples, noise_bound], steady_input, set_point)

    for work, end in (("Four tanks: largest error, against data-driven MPC", load_at),
                      ("The same: once settled under a load", ticks)):
        our_error, their_error = (side[end - spell // 2:end].max() for side in (ours, theirs))
        row = compared(work, our_error, their_error)
        row.target, row.met = "≤ 1× as much", bool(our_error <= their_error)
        yield row
    yield compared("The same: as the load arrives", ours[load_at:].max(), theirs[load_at:].max())
    our_step, their_step = (float(np.median(side[samples:])) for side in (our_us, their_us))
    yield Row("The same: time a step", figure(our_step, "µs"), figure(their_step, "µs"),
              f"{figure(their_step / our_step)}×", "≥ 10,000× faster",
              their_step >= 10_000 * our_step)
    yield Row("The same: all steps, with learning", figure(our_us.sum() / 1000, "ms"),
              figure(their_us.sum() / 1000, "ms"), f"{figure(their_us.sum() / our_us.sum())}×")


def final_rms(errors: Array) -> float:
    return math.sqrt(np.mean(errors[-len(errors) // 4:] ** 2))


def ticks_until_on(errors: Array, tolerance: float) -> float:
    """The tick from which every window's RMS is within the tolerance, up to half time."""
    windows = np.lib.stride_tricks.sliding_window_view(errors[:len(errors) // 2] ** 2, WINDOW)
    off = np.flatnonzero(windows.mean(axis=1) > tolerance**2)
    first = int(off[-1]) + 1 if off.size else 0
    return first if first < len(windows) else math.inf


def scores(errors: Array, tolerance: float) -> tuple[float, float, float, bool]:
    rms = final_rms(errors)
    return rms, ticks_until_on(errors, tolerance), errors.max(), rms > tolerance


def condition(bench: Bench, name: str, most: float, load: float = 0, delay: int = 0,
              measured: float = 1) -> Iterator[Row]:
    """Every condition has the same plants. One that fails stays in each median."""
    count, ticks, results = bench.size(21, 2), 4000, []
    for index in range(count):
        random = np.random.default_rng([SEED, index])
        half = int(random.integers(1, 5))
        m = int(random.integers(1, min(half, 2) + 1))
        rig = rigs.generate(random, 2 * half, m, ticks, load, delay, measured)
        theirs = rig.errors(rigs.ModelBased(rig))
        require(math.isfinite(final_rms(theirs)), "the true model's gains stabilize the plant")
        ours, _ = under_cotrack(bench, rig, index, history=AUTO if delay or measured < 1 else 1)
        tolerance = max(0.05, 3 * final_rms(theirs))
        results.append([scores(side, tolerance) for side in (ours, theirs)])

    rms, until, peak, off = np.array(results).T  # Each has a row for each side.
    ratios = rms[0] / rms[1]
    middle = statistics.median(ratios)
    our_cell, their_cell = (f"{figure(np.median(side))}, {lost.sum():.0f} off"
                            for side, lost in zip(rms, off))
    yield Row(f"{count} {name} plants: RMS error, against LQG", our_cell, their_cell,
              f"{figure(middle)}× ({figure(ratios.min())}–{figure(ratios.max())})",
              f"≤ {most:g}× as much", bool(middle <= most))
    for work, sides in (("ticks until on the reference", until), ("worst excursion", peak)):
        our_cell, their_cell = (f"{figure(np.median(side))}, at most {figure(side.max())}"
                                for side in sides)
        yield Row(f"The same: {work}", our_cell, their_cell)


def plants(bench: Bench) -> Iterator[Row]:
    yield from condition(bench, "noisy", 1.2)
    yield from condition(bench, "loaded", 1.2, load=0.5)
    yield from condition(bench, "loaded, delayed", 1.2, load=0.5, delay=2)
    yield from condition(bench, "loaded, half-measured", 1.5, load=0.5, measured=0.5)


def relearning(bench: Bench) -> Iterator[Row]:
    n, m, processes, ticks = 12, 4, 2, 4000
    rig = rigs.generate(np.random.default_rng(SEED), n, m, ticks)
    weaker = rig.B / 2
    scenario = {
        "ticks": ticks, "network": {"mode": "realtime", "period_ms": 1},
        "leader": {"E": rig.E.tolist(), "F": rig.F.tolist(), "v0": [1, 0]},
        "agents": {"a1": {"hears": ["leader"], "C": np.eye(m, n).tolist(), "plant": {
            "A": rig.A.tolist(), "B": rig.B.tolist(), "measurement_noise": rigs.NOISE,
            "changes": [{"at": ticks // 2, "B": weaker.tolist()}]}}}}

    def ours() -> list[float]:
        run = bench.cotrack("run", scenario)
        require(run.of_nodes("ticks") == [ticks] * processes, "every node runs every tick")
        agent = run.summary["agents"]["a1"]
        misfit = np.linalg.norm(agent["model"]["B"] - weaker) / np.linalg.norm(weaker)
        require(agent["relearned"] >= 1 and bool(misfit < 0.5),
                "the agent learns again, and its model is nearer the new B than the old")
        return run.of_agents("missed_deadlines")

    our_runs, bare_runs = bench.in_turns(ours, lambda: bench.program("timer_loop", 1, ticks))
    yield missed_ticks("Ticks missed at 1 kHz, relearning 12×4, against timerfd", our_runs,
                       bare_runs, ticks)
