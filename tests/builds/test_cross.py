"""A cross build has no warnings, and gives the paper's gains under qemu-user.

    test_cross.py ARCHITECTURE FOLDER

The sysroot and the build stay in the folder, so only the first run takes minutes.
"""

import csv
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import numpy as np
from scipy.linalg import solve_discrete_are

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1]
CMAKE = os.environ.get("CMAKE", "cmake")
TARGETS = {"armhf": ("arm-linux-gnueabihf", "qemu-arm"),
           "arm64": ("aarch64-linux-gnu", "qemu-aarch64")}
SKIPPED = 77


def run(*command):
    subprocess.run(command, check=True)


def build(architecture, triplet, folder):
    run(HERE / "make-sysroot", architecture, folder / "sysroot")
    run(CMAKE, "-S", SOURCE, "-B", folder / "build", "-G", "Ninja", "--log-level=WARNING",
        "--toolchain", SOURCE / "cmake/DebianCross.cmake", f"-DCMAKE_SYSROOT={folder}/sysroot",
        f"-DCMAKE_LIBRARY_ARCHITECTURE={triplet}", "-DCOTRACK_TESTS=OFF", "-DCOTRACK_WERROR=ON",
        "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_C_FLAGS_RELEASE=-O2")
    run(CMAKE, "--build", folder / "build", "--target", "installable", "--", "--quiet")


def emulated_cotrack(emulator, programs, scratch):
    """`cotrack run` starts the nodes from beside itself, so scripts there emulate them too."""
    for name in "cotrack-leader", "cotrack-agent":
        command = shlex.join(map(str, [*emulator, programs / name]))
        (scratch / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (scratch / name).chmod(0o755)
    return [*emulator, shutil.copy(programs / "cotrack", scratch)]


def expect_the_papers_gains(results):
    for i in range(1, 5):
        A, B = np.array([[0, 1], [-1, -0.2 * i]]), np.array([[0], [1]] if i <= 2 else [[1], [0]])
        P = solve_discrete_are(A, B, np.eye(2), np.eye(1))
        agent = json.loads((results / "summary.json").read_text())["agents"][f"a{i}"]
        np.testing.assert_allclose(agent["K"], B.T @ P @ A / (1 + B.T @ P @ B), rtol=0, atol=1e-8)
        assert agent["final_error"] <= 1e-8, agent


def expect_shortest_decimals(trace):
    """Without 128-bit integers, numbers are formatted by other code."""
    with trace.open() as file:
        numbers = [cell for row in csv.DictReader(file) for name, cell in row.items()
                   if name != "phase" and cell]
    assert len(numbers) > 1000
    for number in numbers:
        assert Decimal(number) == Decimal(repr(float(number))), number


def main(architecture, folder):
    triplet, qemu = TARGETS[architecture]
    for program in f"{triplet}-gcc", qemu, "apt-get":
        if not shutil.which(program):
            print(f"skipped: {program} is not installed")
            sys.exit(SKIPPED)
    build(architecture, triplet, folder)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # qemu-arm does not redirect the statx by which the loader checks the run path's folder.
        blas = folder / f"sysroot/usr/lib/{triplet}/openblas-serial"
        emulator = [qemu, "-L", folder / "sysroot", "-E", f"LD_LIBRARY_PATH={blas}"]
        cotrack = emulated_cotrack(emulator, folder / "build/bin", scratch)
        for example in "paper-spi", "paper-q-learning":
            for command in "simulate", "run":
                results = scratch / f"{example}-{command}"
                run(*cotrack, command, SOURCE / f"examples/{example}.yaml", "--out", results)
                expect_the_papers_gains(results)
                expect_shortest_decimals(results / "a4.csv")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
