"""Gains from recorded states and inputs."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import Array, is_system, series
from ._errors import InputError
from ._gains import Gains, read_gains
from ._library import call, create, lib, pointer
from ._task import Method, Output, new_task, read_leader, read_output, save


def _read_run(x: Any, u: ArrayLike | None) -> tuple[Array, Array]:
    if is_system(x):
        raise InputError("gains are learned from data, not from a model: pass what"
                         " control.forced_response(system, U=u) returns")
    if u is None:
        if not hasattr(x, "states") or x.states is None or x.inputs is None:
            raise InputError("u is missing, and x is not a response with states and inputs")
        if not x.transpose:  # python-control has a column a tick.
            x, u = x.states.T, x.inputs.T
        else:
            x, u = x.states, x.inputs
    states, inputs = series("x", x), series("u", u)
    if len(states) - len(inputs) not in (0, 1) or len(states) < 2:
        raise InputError("x and u must have a row for each of two or more ticks, where u may lack"
                         f" the last; their shapes are {states.shape} and {inputs.shape}")
    return states, inputs


class Learner:
    """Learns from several runs, or again as runs come in. The keywords are those of learn()."""

    def __init__(self, states: int, inputs: int, *, Q: ArrayLike = 1, R: ArrayLike = 1,
                 history: int | str = 1, C: Output | None = None, S: ArrayLike | None = None,
                 E: ArrayLike | None = None, F: ArrayLike | None = None,
                 offset: ArrayLike | None = None, K0: ArrayLike | None = None,
                 method: Mapping[str, Any] | None = None) -> None:
        self._leader: tuple[Array | None, Array | None] = None, None
        output, q = None, 0
        if C is not None and E is not None and F is not None:
            output, S = read_output(C, S)
            self._leader = leader = read_leader(E, F, len(output))
            q = len(leader[0])
        elif any(part is not None for part in (C, S, E, F, offset)):
            raise InputError("tracking a leader takes all of C, E and F")
        task = new_task(states, inputs, q, output, S, Q, R, offset, K0)
        settings = Method(method, history)
        self._learner = create("learner", lib.cotrack_learner_new_with_method, task.address,
                               settings.address)
        self._sizes = states, inputs, q
        self._lock = threading.Lock()

    def add(self, x: Any, u: ArrayLike | None = None) -> None:
        """Adds a run, as learn() takes it. If a row is refused, those before it stay."""
        states, inputs = _read_run(x, u)
        n, m, _ = self._sizes
        if (states.shape[1], inputs.shape[1]) != (n, m):
            raise InputError(f"x and u must have {n} and {m} columns, but their shapes are"
                             f" {states.shape} and {inputs.shape}")
        xs, us = pointer(states), pointer(inputs)
        with self._lock:
            for t in range(len(states) - 1):
                try:
                    call(lib.cotrack_learner_add, self._learner, xs + t * n, us + t * m,
                         xs + (t + 1) * n)
                except InputError as error:
                    raise InputError(f"from row {t} to row {t + 1}: {error}") from None

    def solve(self) -> Gains:
        """Learns from every run so far."""
        with self._lock:
            call(lib.cotrack_learner_solve, self._learner, *map(pointer, self._leader))
            return read_gains(lib.cotrack_learner_gains(self._learner), *self._sizes)

    def save(self) -> bytes:
        """The last solved gains, for Controller.resume()."""
        with self._lock:
            return save(lib.cotrack_learner_save, self._learner)


def learn(x: Any, u: ArrayLike | None = None, Q: ArrayLike = 1, R: ArrayLike = 1,
          history: int | str = 1, *, C: Output | None = None, S: ArrayLike | None = None,
          E: ArrayLike | None = None, F: ArrayLike | None = None, offset: ArrayLike | None = None,
          K0: ArrayLike | None = None, method: Mapping[str, Any] | None = None) -> Gains:
    """The K for which u = -Kx minimizes the sum of x'Qx + u'Ru, as dlqr's does.

    x and u have a row a tick, and u[t] takes x[t] to x[t + 1]. A response from python-control may
    stand for both. `history` is a number of ticks, or "auto". With C, E and F it also finds the T
    and u0 that make y = Cx + Su track -Fv + offset. `method` has a scenario's `learning` keys.
    Other threads run meanwhile.
    """
    states, inputs = _read_run(x, u)
    if len(states) < states.shape[1]:
        raise InputError("x has more states than ticks. It must have a row a tick, as must u, and"
                         f" their shapes are {states.shape} and {inputs.shape}")
    learner = Learner(states.shape[1], inputs.shape[1], Q=Q, R=R, history=history, C=C, S=S, E=E,
                      F=F, offset=offset, K0=K0, method=method)
    learner.add(states, inputs)
    return learner.solve()
