"""What the programs that serve a simulator, cotrack.gym and cotrack.fmi, have in common."""

from __future__ import annotations

import argparse
import hashlib
import importlib
import os
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import Any, Protocol

from ._server import serve

_NAMES_SHOWN = 20  # In a message. A model may have thousands.


class Refusal(Exception):
    """Why the simulator cannot be served, and what to do about it."""


class Simulator(Protocol):
    states: list[str]  # The names of what `read` returns, in order.
    inputs: list[str]

    def read(self) -> list[float]: ...

    def step(self, u: list[float]) -> None: ...

    def remarks(self) -> list[str]:
        """What else the author of a scenario should know."""


def require(module: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as missing:
        raise Refusal(f"{sys.executable} has no {missing.name}. In a virtual environment, run: "
                      f"pip install {package}") from None


def name_list(text: str) -> list[str]:
    """Splits at commas, except those in brackets, as in `x[1,2]`."""
    names, depth = [""], 0
    for character in text:
        depth += (character in "[(") - (character in "])")
        if character == "," and depth == 0:
            names.append("")
        else:
            names[-1] += character
    return [name.strip() for name in names]


def assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not `{text}`")
    return name.strip(), value.strip()


def listing(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - _NAMES_SHOWN} more" if len(every) > _NAMES_SHOWN else ""
    return (", ".join(every[:_NAMES_SHOWN]) or "none") + more


def choose(option: str, wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    """Where the wanted names are in `names`. An array's name stands for all its entries."""
    chosen: list[int] = []
    for want in wanted:
        found = [i for i, name in enumerate(names) if name == want or name.startswith(want + "[")]
        if not found:
            raise Refusal(f"{option}: there is no `{want}`. Choose from: {listing(names)}")
        if set(found) & set(chosen):
            raise Refusal(f"{option}: `{want}` is given twice")
        chosen += found
    return chosen


def agent_seed() -> int:
    """Differs between agents and between the scenario's seeds, and fits a 32-bit integer."""
    key = f"{os.environ.get('COTRACK_SEED', '1')} {os.environ.get('COTRACK_AGENT', '')}"
    return int.from_bytes(hashlib.sha256(key.encode()).digest()[:4], "big") >> 1


def warn(text: str) -> None:
    agent = os.environ.get("COTRACK_AGENT")
    print(f"{agent}'s plant: {text}" if agent else text, file=sys.stderr)


def _describe(simulator: Simulator) -> None:
    print(f"states: {len(simulator.states)}\ninputs: {len(simulator.inputs)}")
    for letter, names in ("x", simulator.states), ("u", simulator.inputs):
        for number, name in enumerate(names, 1):
            print(f"# {letter}{number} is {name}")
    for remark in simulator.remarks():
        print(f"# {remark}")


def _check_sizes(simulator: Simulator) -> None:
    for key, names in ("states", simulator.states), ("inputs", simulator.inputs):
        expected = os.environ.get(f"COTRACK_{key.upper()}")
        if expected and expected != str(len(names)):
            raise Refusal(f"the scenario has `{key}: {expected}`, but the simulator has "
                          f"{len(names)}: {listing(names)}. Write `{key}: {len(names)}`, or choose "
                          "among them; --help says how")


def _serve(simulator: Simulator, endpoint: str) -> None:
    def step(u: list[float]) -> list[float]:
        if len(u) != len(simulator.inputs):
            raise ValueError(f"got {len(u)} inputs for {listing(simulator.inputs)}")
        simulator.step(u)
        return simulator.read()

    _check_sizes(simulator)
    serve(step, simulator.read(), endpoint)


def main(parser: argparse.ArgumentParser,
         load: Callable[[argparse.Namespace, ExitStack], Simulator]) -> None:
    """Serves or describes what `load` returns. `load` leaves its cleaning up on the stack."""
    parser.add_argument("--describe", action="store_true",
                        help="print the sizes and names for the scenario, and exit")
    parser.add_argument("--endpoint", default=os.environ.get("COTRACK_ENDPOINT"),
                        help="where to listen (default: $COTRACK_ENDPOINT)")
    arguments = parser.parse_args()
    if not arguments.describe and not arguments.endpoint:
        parser.error("give --endpoint or --describe, or start this with a scenario's plant.command")
    # A run may end while the simulator is still loading, and that must clean up too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        with ExitStack() as cleanup:
            simulator = load(arguments, cleanup)
            if arguments.describe:
                _describe(simulator)
            else:
                _serve(simulator, arguments.endpoint)
    except Refusal as refusal:
        warn(str(refusal))
        sys.exit(2)
