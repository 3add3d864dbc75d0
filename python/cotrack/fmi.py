"""Serves an FMI 2 or 3 co-simulation unit as a cotrack plant, through FMPy."""

from __future__ import annotations

import argparse
import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from . import _adapter
from ._adapter import Refusal
from ._server import Ended

_REAL_TYPES = ("Real", "Float64", "Float32")


@contextmanager
def _refusing(what: str) -> Iterator[None]:
    """FMPy raises plain Exceptions."""
    try:
        yield
    except Exception as problem:
        raise Refusal(f"{what}: {problem}") from None


def _size(variable: Any) -> int:
    return math.prod(variable.shape or ())


class _Entry(NamedTuple):
    """A real scalar, or one number in an FMI 3 array."""

    name: str
    variable: Any
    offset: int


def _choose_entries(description: Any, option: str, wanted: list[str] | None,
                    causality: str) -> list[_Entry]:
    """The default is all of that causality. Any real variable can be read, but only inputs set."""
    variables = sorted(description.modelVariables,
                       key=lambda each: bool(each.causality != causality))
    entries = [_Entry(f"{each.name}[{i + 1}]" if each.shape else each.name, each, i)
               for each in variables if each.type in _REAL_TYPES
               if each.causality == causality or (wanted and causality == "output")
               for i in range(_size(each))]
    if not entries:
        other_way = ", or name other variables with --outputs" if causality == "output" else ""
        raise Refusal(f"the unit has no real {causality}s. Export it with some{other_way}")
    if not wanted:
        return entries
    return [entries[i] for i in _adapter.choose(option, wanted, [each.name for each in entries])]


def _parse_values(variable: Any, text: str) -> list[Any]:
    if variable.type == "String":
        return [text]
    words = text.strip("[]").replace(",", " ").split()
    if len(words) != _size(variable):
        raise ValueError(f"it takes {_size(variable)} value(s), not {len(words)}")
    if variable.type != "Boolean":
        return [float(word) if variable.type in _REAL_TYPES else int(word) for word in words]
    if not {word.lower() for word in words} <= {"true", "false", "1", "0"}:
        raise ValueError("expected true or false")
    return [word.lower() in ("true", "1") for word in words]


class _Unit:
    def __init__(self, description: Any, arguments: argparse.Namespace) -> None:
        self._description = description
        self._is_fmi2 = description.fmiVersion.startswith("2")
        self._read = _choose_entries(description, "--outputs", arguments.outputs, "output")
        self._driven = _choose_entries(description, "--inputs", arguments.inputs, "input")
        self.states = [entry.name for entry in self._read]
        self.inputs = [entry.name for entry in self._driven]
        self._settable = {each.name: each for each in description.modelVariables
                          if each.start is not None and each.variability != "constant"
                          and each.causality != "structuralParameter"}
        experiment = description.defaultExperiment
        self._start_s = float(getattr(experiment, "startTime", None) or 0)
        self._step_s = arguments.step or float(getattr(experiment, "stepSize", None) or 0)
        self._substeps: int = arguments.substeps
        if not self._step_s and not arguments.describe:
            raise Refusal("the unit suggests no step size. Give a tick's length with --step")
        self._steps = 0
        self._fmu: Any = None
        self._ending = ""

    def start(self, fmu: Any, values: list[tuple[str, str]]) -> None:
        self._fmu = fmu
        for name, text in values:
            if name not in self._settable:
                raise Refusal(f"--set: the unit has no parameter or start value `{name}`. "
                              f"Choose from: {_adapter.listing(self._settable)}")
            with _refusing(f"--set {name}={text}"):
                self._set(self._settable[name], _parse_values(self._settable[name], text))
        with _refusing("the unit failed to initialize"):
            if self._is_fmi2:
                fmu.setupExperiment(startTime=self._start_s)
                fmu.enterInitializationMode()
            else:
                fmu.enterInitializationMode(startTime=self._start_s)
            fmu.exitInitializationMode()

    def stop(self) -> None:
        with suppress(Exception):  # A unit that has failed may refuse, and has said why already.
            self._fmu.terminate()

    def read(self) -> list[float]:
        return [float(self._get(entry.variable)[entry.offset]) for entry in self._read]

    def step(self, u: list[float]) -> None:
        if self._ending:  # FMI forbids another step.
            raise Ended(self._ending)
        for entry, value in zip(self._driven, u):
            values = self._get(entry.variable) if entry.variable.shape else [value]
            values[entry.offset] = value
            self._set(entry.variable, values)
        length_s = self._step_s / self._substeps
        for _ in range(self._substeps):
            now_s = self._start_s + self._steps * length_s
            try:
                outcome = self._fmu.doStep(now_s, length_s)
                if not self._is_fmi2 and outcome[1]:
                    raise RuntimeError("it asked to end the simulation")
            except Exception as problem:
                self._ending = f"the unit stopped in the step from {now_s:g} s: {problem}"
                raise Ended(self._ending) from None
            self._steps += 1

    def remarks(self) -> list[str]:
        others = [each.name for each in self._description.modelVariables
                  if each.type in _REAL_TYPES and each.causality == "local"]
        return [f"a tick is {self._step_s:g} s" if self._step_s else "it needs a --step",
                *(f"--set {name}={each.start}" for name, each in self._settable.items()),
                *(f"--outputs can also name {name}" for name in others)]

    def _get(self, variable: Any) -> list[float]:
        count = {"nValues": _size(variable)} if variable.shape else {}
        return list(getattr(self._fmu, f"get{variable.type}")([variable.valueReference], **count))

    def _set(self, variable: Any, values: list[Any]) -> None:
        kind = variable.type.replace("Enumeration", "Integer" if self._is_fmi2 else "Int64")
        getattr(self._fmu, f"set{kind}")([variable.valueReference], values)


def _read_description(fmpy: Any, path: str) -> Any:
    if not os.path.exists(path):
        raise Refusal(f"there is no {os.path.abspath(path)}")
    with _refusing(f"cannot read {path} as an FMU"):
        # Exporters often break small rules of the standard, in units that run well.
        description = fmpy.read_model_description(path, validate=False)
    if description.fmiVersion.startswith("1"):
        raise Refusal(f"{path} is an FMI 1 unit. Export it for FMI 2 or 3")
    if description.coSimulation is None:
        kind = "model exchange" if description.modelExchange else "scheduled execution"
        raise Refusal(f"{path} is for {kind} only, so it has no solver. Export it for "
                      "co-simulation")
    platforms = fmpy.supported_platforms(path)
    if fmpy.platform not in platforms and fmpy.platform_tuple not in platforms:
        remedy = f"Run: fmpy compile {path}" if "c-code" in platforms else "Export it for this one"
        raise Refusal(f"{path} has no binary for this platform, {fmpy.platform_tuple}. It has: "
                      f"{_adapter.listing(platforms)}. {remedy}")
    return description


def _load(arguments: argparse.Namespace, cleanup: ExitStack) -> _Unit:
    fmpy = _adapter.require("fmpy", "fmpy")
    description = _read_description(fmpy, arguments.fmu)
    unit = _Unit(description, arguments)
    with _refusing(f"cannot load {arguments.fmu}"):
        folder = os.path.abspath(arguments.fmu)
        if not os.path.isdir(folder):
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cotrack-fmu-"))
            fmpy.extract(arguments.fmu, folder)
        fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation", require_functions=False)
    cleanup.callback(fmu.freeInstance)
    seeds = [(name, str(_adapter.agent_seed())) for name in arguments.seed_parameter]
    unit.start(fmu, arguments.set + seeds)
    cleanup.callback(unit.stop)
    return unit


def main() -> None:
    def seconds(text: str) -> float:
        if not 0 < float(text) < math.inf:
            raise argparse.ArgumentTypeError("must be positive")
        return float(text)

    def count(text: str) -> int:
        seconds(text)
        return int(text)

    parser = argparse.ArgumentParser(prog="python3 -m cotrack.fmi", description=__doc__)
    parser.add_argument("fmu", help="the .fmu file, or a folder that it was unpacked into")
    parser.add_argument("--step", type=seconds, metavar="SECONDS",
                        help="the length of a tick (default: the unit's own step size)")
    parser.add_argument("--substeps", type=count, default=1, metavar="N",
                        help="how many steps the unit takes in a tick (default: 1)")
    parser.add_argument("--inputs", type=_adapter.name_list, action="extend", metavar="A,B",
                        help="the inputs to drive, in order (default: all the real ones)")
    parser.add_argument("--outputs", type=_adapter.name_list, action="extend", metavar="A,B",
                        help="the variables to report, in order (default: all real outputs)")
    parser.add_argument("--set", type=_adapter.assignment, action="append", default=[],
                        metavar="NAME=VALUE", help="a parameter or a start value")
    parser.add_argument("--seed-parameter", action="append", default=[], metavar="NAME",
                        help="a parameter to give a seed from $COTRACK_SEED and $COTRACK_AGENT")
    _adapter.main(parser, _load)


if __name__ == "__main__":
    main()
