"""What the benchmarks share: running programs, taking turns, and the rows of the table."""
import json
import shutil
import statistics
import subprocess
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np
from numpy.typing import ArrayLike

Json = dict[str, Any]
T = TypeVar("T")

TOLERANCE = 1e-6
TIMEOUT_S = 300
NO_HISTORY = 77  # From scripts/build-first-release.


class Failure(Exception):
    """A program failed, or the two sides did not compute the same thing."""


class Skipped(Exception):
    """The rest of a group's rows cannot be measured here."""


@dataclass
class Row:
    work: str
    cotrack: str
    baseline: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None


@dataclass
class Run:
    """A finished `cotrack run` or `cotrack simulate`."""
    seconds: float  # Of the whole command.
    peak_kb: int  # Of its largest process.
    summary: Json
    outcomes: list[float]  # Each follower's last y, its K and its T.

    def of_nodes(self, key: str) -> list[float]:
        return [self.summary["leader"][key], *self.of_agents(key)]

    def of_agents(self, key: str) -> list[float]:
        return [agent[key] for agent in self.summary["agents"].values()]


@dataclass
class Bench:
    build: Path
    scratch: Path
    rounds: int
    quick: bool

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def in_turns(self, *sides: Callable[[], T]) -> list[list[T]]:
        """Each side's results. They take turns, so that a slow spell falls on all of them."""
        rounds = [[side() for side in sides] for _ in range(self.rounds)]
        return [list(results) for results in zip(*rounds)]

    def program(self, name: str, *arguments: object) -> list[float]:
        """The numbers that one of the programs in C prints."""
        return [float(word) for word in execute(self.build / "bench" / name, *arguments).split()]

    @cached_property
    def first_release(self) -> Path:
        """The folder of c505ee3's programs. A quick run builds nothing, and ours stand in."""
        if self.quick:
            return self.build / "bin"
        script = Path(__file__).parent.parent / "scripts" / "build-first-release"
        built = subprocess.run([script, self.build / "first-release"],
                               capture_output=True, text=True)
        if built.returncode == NO_HISTORY:
            raise Skipped(built.stderr.strip())
        if built.returncode != 0:
            raise Failure(f"the first release did not build:\n{built.stderr}")
        return Path(built.stdout.strip())

    def cotrack(self, command: str, scenario: Json, programs: Path | None = None) -> Run:
        """Runs ours, or those in `programs`. Fails unless every follower ends up tracking."""
        path, folder = self.scratch / "scenario.yaml", self.scratch / "results"
        path.write_text(json.dumps(scenario, indent=1))
        began = time.perf_counter()
        # A child of this process would count our own memory in its peak.
        peak = self.scratch / "peak"
        execute("/usr/bin/time", "-f", "%M", "-o", peak,
                (programs or self.build / "bin") / "cotrack", command, path, "--out", folder)
        seconds = time.perf_counter() - began
        summary = json.loads((folder / "summary.json").read_text())
        outcomes = []
        for name in scenario["agents"]:
            agent = json.loads((folder / f"{name}.json").read_text())
            outcomes += agent["last"]["values"][-1] + agent["K"][0] + agent["T"][0]
        shutil.rmtree(folder)
        return Run(seconds, int(peak.read_text()), summary, outcomes)


def execute(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=TIMEOUT_S)
    if done.returncode != 0:
        raise Failure(f"{' '.join(words)} exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


def agrees(ours: ArrayLike, theirs: ArrayLike) -> bool:
    difference = np.max(np.abs(np.subtract(ours, theirs)))
    return bool(difference <= TOLERANCE * np.max(np.abs(theirs)))


def require(holds: bool, what: str) -> None:
    if not holds:
        raise Failure(f"a check failed: {what}")


def figure(value: float, unit: str = "") -> str:
    """To three digits, or to a whole number if that is more."""
    digits = f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}" if value else "0"
    return f"{digits} {unit}".rstrip()


def median(values: list[float], unit: str) -> str:
    return figure(statistics.median(values), unit)


def ratio(above: list[float], below: list[float]) -> tuple[float, str]:
    """The median of the rounds' ratios; and that as text, with their range."""
    ratios = [a / b for a, b in zip(above, below)]
    middle = statistics.median(ratios)
    return middle, f"{figure(middle)}× ({figure(min(ratios))}–{figure(max(ratios))})"


def speedup(work: str, ours: list[float], theirs: list[float], unit: str, least: float) -> Row:
    times, text = ratio(theirs, ours)
    return Row(work, median(ours, unit), median(theirs, unit), text, f"≥ {least:g}× faster",
               times >= least)


def cost(work: str, ours: list[float], theirs: list[float], unit: str, most: float) -> Row:
    times, text = ratio(ours, theirs)
    return Row(work, median(ours, unit), median(theirs, unit), text, f"≤ {most:g}× as much",
               times <= most)
