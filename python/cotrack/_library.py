"""libcotrack, as the header that was installed with it declares it.

cffi releases the GIL during every call.
"""

from __future__ import annotations

import re
from typing import Any

import cffi
import numpy as np

from . import _installation
from ._arrays import Array
from ._errors import InputError, NumericError


def _declarations(header: str) -> str:
    """cffi has no preprocessor, and of its directives reads only `#define NAME integer`."""
    header = re.sub(r"#ifdef __cplusplus.*?#endif|/\*.*?\*/|\\\n", "", header, flags=re.S)
    constants = re.findall(r"^#define (\w+) \(?(-?\d+)\)?\s*$", header, flags=re.M)
    return re.sub(r"^#.*", "", header, flags=re.M) + "".join(
        f"#define {name} {value}\n" for name, value in constants)


_folder = _installation.require("cotrack")
ffi: Any = cffi.FFI()
ffi.cdef(_declarations((_folder / "cotrack.h").read_text(encoding="utf-8")))
lib: Any = ffi.dlopen(str(_folder / "libcotrack.so"))

_EXCEPTIONS = {lib.COTRACK_ERROR_INPUT: InputError, lib.COTRACK_ERROR_NUMERIC: NumericError,
               lib.COTRACK_ERROR_MEMORY: MemoryError}


def text(characters: Any) -> str:
    return str(ffi.string(characters), "utf-8", "replace")


def call(function: Any, *arguments: Any) -> None:
    """Calls a function whose last parameter is the error, and raises that if it fails."""
    error = ffi.new("cotrack_error_t *")
    status = function(*arguments, error)
    if status != lib.COTRACK_OK:
        raise _EXCEPTIONS[status](text(error.text))


def create(kind: str, constructor: Any, *arguments: Any) -> Any:
    """A new cotrack_KIND_t, which is destroyed with the last reference to it."""
    out = ffi.new(f"cotrack_{kind}_t **")
    destroy = getattr(lib, f"cotrack_{kind}_destroy")
    call(constructor, *arguments, out)
    return ffi.gc(out[0], lambda _: destroy(out))


def pointer(values: Array | None) -> Any:
    """To the entries of a contiguous array, which it keeps alive."""
    return ffi.NULL if values is None else ffi.from_buffer("double[]", values)


def copy(values: Any, *shape: int) -> Array | None:
    if values == ffi.NULL:
        return None
    size = int(np.prod(shape)) * ffi.sizeof("double")
    return np.frombuffer(ffi.buffer(values, size), np.float64).reshape(shape).copy()


class Struct:
    """A C struct, at `address`, and the arrays that it points to. None leaves a field at zero."""

    def __init__(self, name: str, **fields: Any) -> None:
        self.address = ffi.new(f"{name} *")
        self._fields = fields
        for field, value in fields.items():
            if value is None:
                continue
            try:
                is_array = isinstance(value, np.ndarray) and value.ndim > 0
                setattr(self.address, field, pointer(value) if is_array else value)
            except (TypeError, OverflowError) as error:
                raise InputError(f"{field} cannot be {value!r}: {error}") from None
