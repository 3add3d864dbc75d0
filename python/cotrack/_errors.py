"""The exceptions. Those that come from the C code carry its message."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class Error(Exception):
    """The base of cotrack's exceptions."""


class InputError(Error, ValueError):
    """An argument or a scenario is wrong."""


class NumericError(Error, ArithmeticError):
    """The data allows no result."""


class RunError(Error, RuntimeError):
    """A simulation failed. `result` has what it left, if anything."""

    result: Result | None = None
