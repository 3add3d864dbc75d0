"""Runs cotrack beside its baselines, and prints the table of docs/performance.md.

A missed target is a result, and the exit status is still 0. It is 1 if a program fails, or if
cotrack and a baseline do not compute the same thing.
"""
import argparse
import os
import re
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # It is read as NumPy loads.

import learning_rows  # noqa: E402
import network_rows  # noqa: E402
import quality_rows  # noqa: E402
import scale_rows  # noqa: E402
from harness import Bench, Failure, Skipped  # noqa: E402

GROUPS = {group.__name__: group for group in (
    network_rows.lockstep, network_rows.python, learning_rows.learning, learning_rows.regression,
    network_rows.realtime, scale_rows.simulate, scale_rows.growth, scale_rows.processes,
    scale_rows.memory, quality_rows.tanks, quality_rows.plants, quality_rows.relearning)}
WIDTHS = (58, 22, 22, 20, 17, 6)


def print_row(*cells: str) -> None:
    print("|", " | ".join(cell.ljust(width) for cell, width in zip(cells, WIDTHS)), "|", flush=True)


def print_group(name: str, bench: Bench) -> None:
    try:
        for row in GROUPS[name](bench):
            verdict = "" if row.met is None or bench.quick else "met" if row.met else "missed"
            print_row(row.work, row.cotrack, row.baseline, row.ratio, row.target, verdict)
    except Skipped as reason:
        print_row(f"The rest of `{name}`: {reason}", "", "", "", "", "skipped")


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{len(os.sched_getaffinity(0))} × {model[1] if model else os.uname().machine}, "
            f"Linux {os.uname().release}, load average {os.getloadavg()[0]:.2f}")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW",
                        help=f"any of {', '.join(GROUPS)}; default all")
    parser.add_argument("--rounds", type=int, default=3, help="turns for each side; default 3")
    parser.add_argument("--quick", action="store_true",
                        help="one round at tiny sizes, which only shows that the rows run")
    parser.add_argument("--build", type=Path, default=Path(__file__).parent.parent / "build",
                        help="the build folder to measure")
    arguments = parser.parse_args()
    for name in arguments.rows:
        if name not in GROUPS:
            parser.error(f"no row is named {name}: choose from {', '.join(GROUPS)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    print(describe_machine(), end="\n\n")
    print_row("Work", "cotrack", "Baseline", "Ratio (range)", "Target", "")
    print_row(*("-" * width for width in WIDTHS))
    with tempfile.TemporaryDirectory(prefix="cotrack-bench-") as scratch:
        bench = Bench(arguments.build, Path(scratch), 1 if arguments.quick else arguments.rounds,
                      arguments.quick)
        for name in arguments.rows or GROUPS:
            print_group(name, bench)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"bench/run: {failure}")
