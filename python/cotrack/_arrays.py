"""Turns what users pass into contiguous arrays of doubles, in the shapes that the C code reads."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array = NDArray[np.float64]


def is_system(value: object) -> bool:
    """Whether it is a StateSpace, of python-control or of SciPy."""
    return all(hasattr(value, name) for name in ("A", "B", "C", "D", "dt"))


def numbers(name: str, value: Any) -> Array:
    if is_system(value):
        raise InputError(f"{name} must be an array of numbers, not a system")
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InputError(f"{name} has masked entries")
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        if value is None or array.dtype.kind not in "biufcO":
            raise TypeError(f"it holds {'None' if value is None else array.dtype.name}")
        if array.dtype.kind == "c":
            if array.imag.any():
                raise TypeError("it is complex")
            array = array.real
        return np.require(array, np.float64, ["C", "A"])
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def series(name: str, value: ArrayLike) -> Array:
    """A row a tick. One dimension is one column."""
    array = numbers(name, value)
    if array.ndim == 1:
        array = array[:, np.newaxis]
    elif array.ndim == 3 and array.shape[2] == 1:  # A list of column vectors.
        array = array[:, :, 0]
    if array.ndim != 2 or not array.size:
        raise InputError(f"{name} must have a row for each tick, but its shape is {array.shape}")
    return array


def vector(name: str, value: ArrayLike, size: int) -> Array:
    """A list, a row or a column."""
    array = numbers(name, value)
    if array.size != size or array.squeeze().ndim > 1:
        raise InputError(f"{name} must have {size} entries, but its shape is {array.shape}")
    return array.reshape(size)


def entries(name: str, value: ArrayLike | None, size: int) -> Array | None:
    """An optional vector, where one number stands for every entry."""
    if value is None:
        return None
    array = numbers(name, value)
    return np.full(size, array) if array.ndim == 0 else vector(name, array, size)


def matrix(name: str, value: ArrayLike, rows: int, columns: int) -> Array:
    """A flat list will do for one row or column, and 0 for zeros."""
    array = numbers(name, value)
    if array.ndim == 0 and array == 0:
        return np.zeros((rows, columns))
    if array.ndim < 2 and 1 in (rows, columns) and array.size == rows * columns:
        return array.reshape(rows, columns)
    if array.shape != (rows, columns):
        raise InputError(f"{name} must be {rows} x {columns}, but its shape is {array.shape}")
    return array


def weight(name: str, value: ArrayLike, size: int) -> Array:
    """A square matrix, its diagonal, or a multiple of I."""
    array = numbers(name, value)
    if array.ndim == 0 or array.shape == (size,):
        return np.diag(np.full(size, array))
    return matrix(name, array, size, size)
