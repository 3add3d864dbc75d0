"""From samples to the optimal gain."""
import statistics
import subprocess
import time
from typing import Iterator

import numpy as np
from scipy.linalg import lstsq

from fleet import Array, optimal_gain
from harness import TIMEOUT_S, Bench, Failure, Row, agrees, median, ratio, require, speedup

EXIT_NO_GAIN = 3
MOST_SAMPLES = 400


class Experiment:
    """A random plant that is slightly unstable, and one run of it under random inputs."""

    def __init__(self, bench: Bench, n: int, m: int) -> None:
        self.bench, self.n, self.m = bench, n, m
        random = np.random.default_rng(1)
        A, B = random.standard_normal((n, n)), random.standard_normal((n, m))
        A *= 1.02 / max(abs(np.linalg.eigvals(A)))
        self.truth = optimal_gain(A, B)
        self.run = random.uniform(-1, 1, (MOST_SAMPLES + 1, n + m))  # Rows of x and u.
        for t in range(MOST_SAMPLES):
            self.run[t + 1, :n] = np.hstack([A, B]) @ self.run[t]

    def learn(self, evaluation: str, samples: int, repeats: int) -> float | None:
        """cotrack's median microseconds; None unless it finds the true gain."""
        command = [self.bench.build / "bench" / "time_learner", evaluation, self.n, self.m,
                   samples, repeats]
        done = subprocess.run([str(word) for word in command], capture_output=True,
                              input=self.run[:samples + 1].tobytes(), timeout=TIMEOUT_S)
        if done.returncode == EXIT_NO_GAIN:
            return None
        require(done.returncode == 0, f"time_learner runs: {done.stderr.decode()}")
        times, K = ([float(word) for word in line.split()] for line in done.stdout.splitlines())
        return statistics.median(times) if agrees(K, self.truth.ravel()) else None

    def time_cotrack(self, evaluation: str, samples: int, repeats: int) -> float:
        microseconds = self.learn(evaluation, samples, repeats)
        if microseconds is None:
            raise Failure(f"`{evaluation}` misses the true gain at {self.n}×{self.m}")
        return microseconds

    def time_scipy(self, samples: int, repeats: int) -> float:
        times = []
        for _ in range(repeats):
            began = time.perf_counter()
            AB: Array = lstsq(self.run[:samples], self.run[1:samples + 1, :self.n])[0].T
            K = optimal_gain(AB[:, :self.n], AB[:, self.n:])
            times.append((time.perf_counter() - began) * 1e6)
        require(agrees(K, self.truth), "SciPy finds the true gain")
        return statistics.median(times)

    def samples_needed(self, evaluation: str) -> int:
        too_few, enough = 0, MOST_SAMPLES
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if self.learn(evaluation, middle, 1) is None:
                too_few = middle
            else:
                enough = middle
        return enough


def learning(bench: Bench) -> Iterator[Row]:
    for n, m, repeats, least in [(2, 1, 500, 10), (12, 4, 200, 4), (100, 25, 7, 4)]:
        experiment, samples, repeats = Experiment(bench, n, m), 2 * (n + m), bench.size(repeats, 1)
        ours, theirs = bench.in_turns(lambda: experiment.time_cotrack("factored", samples, repeats),
                                      lambda: experiment.time_scipy(samples, repeats))
        yield speedup(f"Samples to gain, {n}×{m}, against SciPy", ours, theirs, "µs", least)


def regression(bench: Bench) -> Iterator[Row]:
    n, m = bench.size((12, 4), (2, 1))
    experiment, repeats = Experiment(bench, n, m), bench.size(10, 1)
    few, many = (experiment.samples_needed(name) for name in ("factored", "regression"))
    ours, theirs = bench.in_turns(lambda: experiment.time_cotrack("factored", few, 20 * repeats),
                                  lambda: experiment.time_cotrack("regression", many, repeats))
    yield Row(f"Samples to gain, {n}×{m}, against `regression`", median(ours, "µs"),
              median(theirs, "µs"), ratio(theirs, ours)[1])
    yield Row("The same: samples needed", str(few), str(many), f"{many / few:.1f}×")
