"""Runs `cotrack simulate`."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _installation, _scenario
from ._errors import InputError, RunError
from ._result import Folder, Result

_EXIT_INPUT = 2
_EXIT_NOT_LOADED = 127


def _run(arguments: list[str], scenario: str) -> tuple[int, str, str]:
    folder = _installation.require("cotrack.simulate")
    # A notebook's environment is often not activated, yet a plant's `python3` should be its own.
    path = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    with subprocess.Popen([folder / "cotrack", "simulate", *arguments], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8",
                          errors="replace", env={**os.environ, "PATH": path}) as process:
        try:
            table, log = process.communicate(scenario)
        except BaseException:
            process.terminate()  # Unlike a kill, this lets it stop its plants.
            process.communicate()
            raise
    if process.returncode == _EXIT_NOT_LOADED:
        _installation.check_libraries(folder)
    # A place in text that the user never saw would only mislead.
    log = re.sub(r"standard input(:\d+)*: |cotrack simulate: ", "", log)
    return process.returncode, table, log.strip()


def _written(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.is_file() else None


def simulate(scenario: Mapping[str, Any] | str | os.PathLike[str], *,
             set: Mapping[str, Any] | None = None, dt: float | None = None,
             out: str | os.PathLike[str] | None = None, check: bool = True) -> Result:
    """Runs a scenario, given as a dict or a path, on a simulated network and clock.

    `set` changes dotted keys, as in {"defaults.R": 10}. `dt` is the period at which to sample
    continuous-time systems in a dict. The files go to `out`, or to a folder that is removed with
    the result. A run that fails raises RunError, unless `check` is false and it left results.
    """
    if isinstance(scenario, Mapping):
        path, text = "-", _scenario.dump(_scenario.expand_systems(scenario, dt))
    elif not isinstance(scenario, (str, os.PathLike)):
        raise InputError(f"a scenario is a dict or a path, not a {type(scenario).__name__}")
    elif dt is not None and not set:
        raise InputError("dt applies to the systems in a dict; a file has `discretize`")
    else:
        path, text = os.path.abspath(scenario), ""
    arguments = [path]
    for key, value in (set or {}).items():
        arguments += ["--set", _scenario.assignment(key, value, dt)]

    folder = Folder(out)
    summary = folder.path / "summary.json"
    earlier = _written(summary)
    try:
        status, table, log = _run([*arguments, "--out", str(folder.path)], text)
        if _written(summary) in (None, earlier):
            kind = InputError if status == _EXIT_INPUT else RunError
            raise kind(log or f"cotrack simulate ended with status {status}")
        result = Result(folder, table, log)
    except BaseException:
        folder.close()
        raise
    if status and check:
        error = RunError("\n".join(filter(None, [log, str(result)])))
        error.result = result
        raise error
    return result
