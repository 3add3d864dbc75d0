"""Draws the README's figure from the results of fleet.yaml. It needs matplotlib."""

import argparse
import csv
import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

TICK_S = 0.04
SHOWN_TICKS = 1600
PUSH_S = 1200 * TICK_S
COLOURS = {"light": "#d55e00", "standard": "#009e73", "heavy": "#0072b2"}


def column(trace: Path, name: str) -> list[float]:
    with trace.open() as file:
        return [float(row[name]) for row in csv.DictReader(file)][:SHOWN_TICKS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the folder of the run")
    parser.add_argument("svg", type=Path, help="the file to write")
    arguments = parser.parse_args()

    # Text stays text, and the same run gives the same file.
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cotrack",
                         "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
                         "path.simplify_threshold": 0.3,
                         "axes.spines.top": False, "axes.spines.right": False})
    figure, (carts, poles) = plt.subplots(2, sharex=True, figsize=(9, 3.6), height_ratios=(2, 1),
                                          layout="constrained")
    seconds = TICK_S * np.arange(SHOWN_TICKS)
    for name, colour in COLOURS.items():
        trace = arguments.results / f"{name}.csv"
        carts.plot(seconds, column(trace, "x1"), color=colour, linewidth=1.3, label=name)
        poles.plot(seconds, np.degrees(column(trace, "x2")), color=colour, linewidth=1)
    carts.plot(seconds, column(arguments.results / "leader.csv", "yd1"), "k--", linewidth=1,
               label="leader")

    for axes in carts, poles:
        axes.axvline(PUSH_S, color="grey", linewidth=1, zorder=0)
    for at_s, label in (0, "no model yet"), (PUSH_S, "each pole is pushed"):
        carts.text(at_s + 0.4, 1, label, transform=carts.get_xaxis_transform(), va="top")
    carts.set(ylabel="cart (m)", xlim=(0, SHOWN_TICKS * TICK_S), ylim=(-0.55, 0.6))
    poles.set(ylabel="pole (°)", xlabel="seconds")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    svg = io.StringIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    # A tenth of a point is as fine as a screen shows, and makes the file much smaller.
    arguments.svg.write_text(re.sub(r"\nL (\S+\.\d)\d* (\S+\.\d)\d* ", r"L\1 \2", svg.getvalue()),
                             encoding="utf-8")


if __name__ == "__main__":
    main()
