"""What a learner and a controller are both told: the task, the leader and the method."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Protocol, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, entries, is_system, matrix, numbers, weight
from ._errors import InputError
from ._library import Struct, ffi

_MOST_COLUMNS = 511  # The library takes n + m <= 512.


class StateSpace(Protocol):
    """As python-control's and SciPy's."""

    @property
    def C(self) -> Any: ...

    @property
    def D(self) -> Any: ...


Output = Union[ArrayLike, StateSpace]


def read_output(C: Any, S: ArrayLike | None) -> tuple[Array, ArrayLike | None]:
    """C and S of y = Cx + Su. Of a system, these are all that is read."""
    if is_system(C):
        return numbers("C", C.C), C.D if S is None else S
    array = numbers("C", C)
    if array.ndim > 2 or not array.size:
        raise InputError(f"C must be a matrix, but its shape is {array.shape}")
    return np.atleast_2d(array), S


def read_leader(E: ArrayLike, F: ArrayLike, outputs: int) -> tuple[Array, Array]:
    array = np.atleast_2d(numbers("E", E))
    q = len(array)
    return matrix("E", array, q, q), matrix("F", F, outputs, q)


def new_task(n: int, m: int, q: int, C: Array | None, S: ArrayLike | None, Q: ArrayLike,
             R: ArrayLike, offset: ArrayLike | None, K0: ArrayLike | None) -> Struct:
    for name, size in (("states", n), ("inputs", m)):  # Before matrices of that size are made.
        if not isinstance(size, (int, np.integer)) or not 1 <= size <= _MOST_COLUMNS:
            raise InputError(f"there must be 1 to {_MOST_COLUMNS} {name}, not {size!r}")
    p = 0 if C is None else len(C)
    return Struct("cotrack_task_t", states=n, inputs=m, outputs=p, leader_states=q,
                  C=None if C is None else matrix("C", C, p, n),
                  S=None if S is None else matrix("S", S, p, m),
                  Q=weight("Q", Q, n), R=weight("R", R, m), offset=entries("offset", offset, p),
                  K0=None if K0 is None else matrix("K0", K0, m, n))


def _settings(method: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str | float]]:
    for name, value in method.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping):
            yield from _settings(value, f"{key}.")
        elif isinstance(value, (bool, np.bool_)):
            yield key, str(value).lower()
        elif isinstance(value, str):
            yield key, value
        elif value is not None:
            yield from ((key, float(number)) for number in numbers(key, value).flat)


class Method:
    """A scenario's `learning` keys as an array of cotrack_setting_t, at `address`."""

    def __init__(self, method: Mapping[str, Any] | None, history: int | str | None) -> None:
        if not isinstance(method, (Mapping, type(None))):
            raise InputError(f"method must be a dict, such as {{'algorithm': {method!r}}}")
        settings = list(_settings({"history": history, **(method or {})}))
        self._words = {word: ffi.new("char[]", word.encode())
                       for setting in settings for word in setting if isinstance(word, str)}
        self.address = ffi.new("cotrack_setting_t[]", len(settings) + 1)
        for entry, (key, value) in zip(self.address, settings):
            entry.key = self._words[key]
            if isinstance(value, str):
                entry.word = self._words[value]
            else:
                entry.number = value


def save(function: Any, owner: Any) -> bytes:
    size = function(owner, ffi.NULL, 0)
    if not size:
        raise InputError("there are no usable gains to save yet")
    buffer = ffi.new("char[]", size)
    function(owner, buffer, size)
    return bytes(ffi.buffer(buffer))
