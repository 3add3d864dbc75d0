"""What a simulation leaves."""

from __future__ import annotations

import html
import json
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array
from ._errors import InputError
from ._gains import Model


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked worker must leave its parent's results.
        shutil.rmtree(path, ignore_errors=True)


class Folder:
    """The user's, which stays; or else a temporary one, which goes with this object."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        temporary = path is None
        self.path = Path(tempfile.mkdtemp(prefix="cotrack-") if path is None else path).absolute()
        self._remover = (weakref.finalize(self, _remove, self.path, os.getpid())
                         if temporary else None)

    def close(self) -> None:
        if self._remover:
            self._remover()


def _array(rows: Any) -> Array | None:
    return None if rows is None else np.array(rows, np.float64)


class AgentResult(SimpleNamespace):
    """An agent's entry in summary.json: each field is an attribute, and matrices are arrays."""

    status: str
    message: str
    K: Array | None
    T: Array | None
    model: Model | None
    usable: bool | None
    on_reference: bool | None
    rms_error: float | None

    def __init__(self, **entry: Any) -> None:
        super().__init__(**entry)
        for name in ("K", "P", "T", "X", "U", "u0", "offset", "output_noise"):
            setattr(self, name, _array(entry.get(name)))
        model = entry.get("model")
        self.model = Model(model["history"], *(np.array(model[name], np.float64)
                                               for name in "ABc")) if model else None


class Result:
    """A finished run. A notebook shows its report, and print() its table.

    Its temporary files are removed by close(), after a `with` block, or with the last reference.
    """

    def __init__(self, folder: Folder, table: str, log: str) -> None:
        self._folder = folder
        # The table ends by naming files, which may not last.
        self._table = "\n".join(line for line in table.splitlines() if str(folder.path) not in line)
        self.folder = folder.path
        self.log = log
        self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_bytes())
        self.ok: bool = self.summary["status"] == "ok"
        self.agents = {name: AgentResult(**entry) for name, entry in self.summary["agents"].items()}

    def trace(self, name: str) -> NDArray[np.void]:
        """The rows of an agent or of "leader", with a field for each column: trace("a1")["y1"]."""
        if name != "leader" and name not in self.agents:
            raise InputError(f"no node is named {name!r}")
        if not self.folder.exists():
            raise InputError("the result is closed, and its traces are gone")
        path = self.folder / f"{name}.csv"
        if not path.exists():
            raise InputError(f"{name} left no trace; `trace_every: 0` keeps none")
        with path.open(encoding="utf-8") as file:
            kinds = {"t": "i8", "phase": "U9"}
            columns = [(title, kinds.get(title, "f8")) for title in next(file).strip().split(",")]
            return np.loadtxt(file, dtype=columns, delimiter=",", ndmin=1)

    def close(self) -> None:
        self._folder.close()

    def __enter__(self) -> Result:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return self._table

    def _repr_html_(self) -> str | None:
        report = self.folder / "report.html"
        if not report.exists():
            return None
        # The sandbox lets the report draw its plots, and keeps it out of the notebook's page.
        return ('<iframe title="cotrack report" sandbox="allow-scripts allow-downloads"'
                ' style="width: 100%; height: 720px; border: 0"'
                f' srcdoc="{html.escape(report.read_text(encoding="utf-8"))}"></iframe>')
