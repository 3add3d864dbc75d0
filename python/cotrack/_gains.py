"""What was learned, copied out of the library."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from ._arrays import Array
from ._library import copy, ffi, text


@dataclass(frozen=True, eq=False)
class Model:
    """x(t+1) = A [x(t); ...; x(t-h+1)] + B [u(t); ...; u(t-h+1)] + c, where h is `history`."""

    history: int
    A: Array
    B: Array
    c: Array


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """How K came about, and how far to trust it: see cotrack_diagnostics_t."""

    stabilizing_iterations: int
    improving_iterations: int
    regulator_iterations: int
    gamma: Array
    rho: float
    rank: int
    full_rank: int
    condition: float
    residual: float
    noise: Array
    instruments: bool
    doubt: str
    feedforward_doubt: str
    accuracy: str


@dataclass(frozen=True, eq=False)
class Gains:
    """The law u = -Kx + Tv + u0. T, X, U and u0 are None without a leader.

    With a history of h ticks, K and P act on [x(t); ...; x(t-h+1); u(t-1); ...; u(t-h+1)].
    """

    K: Array
    usable: bool
    message: str
    samples: int
    history: int
    gain_error: float
    T: Array | None
    u0: Array | None
    u_hold: Array = field(repr=False)
    P: Array = field(repr=False)
    X: Array | None = field(repr=False)
    U: Array | None = field(repr=False)
    model: Model = field(repr=False)
    diagnostics: Diagnostics = field(repr=False)


def _read(kind: Any, struct: Any, shapes: dict[str, tuple[int, ...]], **known: Any) -> Any:
    """Fills a dataclass from the C fields of the same names. `shapes` has those of the arrays."""
    for name in (member.name for member in fields(kind) if member.name not in known):
        value = getattr(struct, name)
        if name in shapes:
            value = copy(value, *shapes[name])
        known[name] = text(value) if isinstance(value, ffi.CData) else value
    return kind(**known)


def read_gains(gains: Any, n: int, m: int, q: int) -> Gains:
    """From a cotrack_gains_t that has a K."""
    h = gains.history
    size = h * n + (h - 1) * m
    model = _read(Model, gains.model, {"A": (n, h * n), "B": (n, h * m), "c": (n,)}, history=h)
    diagnostics = _read(Diagnostics, gains.diagnostics,
                        {"gamma": (gains.diagnostics.discounts,), "noise": (n,)})
    shapes = {"K": (m, size), "P": (size, size), "T": (m, q), "X": (size, q), "U": (m, q),
              "u0": (m,), "u_hold": (m,)}
    result: Gains = _read(Gains, gains, shapes, model=model, diagnostics=diagnostics)
    return result
