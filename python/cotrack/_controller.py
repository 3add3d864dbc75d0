"""A controller that learns on a live plant."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, entries, is_system, matrix, vector
from ._errors import InputError
from ._gains import Gains, read_gains
from ._library import Struct, call, copy, create, ffi, lib, pointer, text
from ._task import Method, Output, StateSpace, new_task, read_leader, read_output, save


class Controller:
    """Explores a plant, learns its gains, and makes y = Cx + Su track -Fv + offset, where v+ = Ev.

    C may be a StateSpace, which gives C, S and `inputs`; its A and B are not used. The other
    keywords are the fields of cotrack_controller_options_t and cotrack_rig_t, and `method` has a
    scenario's `learning` keys.
    """

    def __init__(self, C: Output, inputs: int | None = None, *, E: ArrayLike, F: ArrayLike,
                 S: ArrayLike | None = None, Q: ArrayLike = 1, R: ArrayLike = 1,
                 offset: ArrayLike | None = None, K0: ArrayLike | None = None,
                 history: int | str | None = None, method: Mapping[str, Any] | None = None,
                 exploration: float | None = None, seed: int | None = None,
                 samples: int | None = None, u_min: ArrayLike | None = None,
                 u_max: ArrayLike | None = None, du_max: ArrayLike | None = None,
                 x_min: ArrayLike | None = None, x_max: ArrayLike | None = None,
                 u_trim: ArrayLike | None = None, x_hold: ArrayLike | None = None,
                 disturbance: bool = True, disturbance_memory: int | None = None,
                 relearn: bool = True, learns_apart: bool = False) -> None:
        output, S = read_output(C, S)
        if inputs is None and is_system(C):
            inputs = cast(StateSpace, C).D.shape[1]
        if inputs is None:
            raise InputError("`inputs` is needed, unless C is a StateSpace")
        self._E, self._F = (part.copy() for part in read_leader(E, F, len(output)))
        n, m, q = self._sizes = output.shape[1], inputs, len(self._E)

        task = new_task(n, m, q, output, S, Q, R, offset, K0)
        options = Struct("cotrack_controller_options_t", exploration=exploration, seed=seed,
                         samples=samples, learns_apart=bool(learns_apart))
        rig = Struct("cotrack_rig_t",
                     u_min=entries("u_min", u_min, m), u_max=entries("u_max", u_max, m),
                     x_min=entries("x_min", x_min, n), x_max=entries("x_max", x_max, n),
                     du_max=entries("du_max", du_max, m), u_trim=entries("u_trim", u_trim, m),
                     x_hold=entries("x_hold", x_hold, n), disturbance_memory=disturbance_memory,
                     no_disturbance_observer=not disturbance, no_relearning=not relearn)
        settings = Method(method, history)
        self._controller = create("controller", lib.cotrack_controller_new_with_method,
                                  task.address, options.address, rig.address, settings.address)
        self._next_tick = 0
        self._lock = threading.Lock()
        self._learning = threading.Lock()

    def step(self, x: ArrayLike, v: ArrayLike, *, tick: int | None = None,
             E: ArrayLike | None = None, F: ArrayLike | None = None) -> Array:
        """The input to apply until the next tick, given the plant's state and the leader's.

        Each call is the next tick, even one that raises, unless `tick` says which. A new E or F
        holds from now on.
        """
        n, m, q = self._sizes
        with self._lock:
            tick = self._next_tick if tick is None else tick
            self._next_tick += 1
            E = self._E if E is None else matrix("E", E, q, q).copy()
            F = self._F if F is None else matrix("F", F, len(self._F), q).copy()
            leader = Struct("cotrack_estimate_t", tick=tick, origin=tick, E=E, F=F,
                            zeta=vector("v", v, q), settled=True)
            u = np.zeros(m)
            call(lib.cotrack_controller_step, self._controller, pointer(vector("x", x, n)),
                 leader.address, pointer(u))
            self._next_tick, self._E, self._F = tick + 1, E, F
        return u

    def learn(self) -> bool:
        """With `learns_apart`: does the work that a step asked for, if any, while steps go on."""
        with self._learning:
            return bool(lib.cotrack_controller_learn(self._controller))

    def save(self) -> bytes:
        """The gains, for resume() on any machine."""
        with self._lock:
            return save(lib.cotrack_controller_save, self._controller)

    def resume(self, saved: bytes) -> None:
        """Before the first step: takes up saved gains, in place of exploring."""
        buffer = ffi.from_buffer(saved)
        with self._lock:
            call(lib.cotrack_controller_resume, self._controller, buffer, len(buffer))

    @property
    def gains(self) -> Gains | None:
        """A copy of the present gains; None before the first."""
        with self._lock:
            gains = lib.cotrack_controller_gains(self._controller)
            return read_gains(gains, *self._sizes) if gains.K else None

    @property
    def message(self) -> str:
        """Why learning failed or the gains are doubtful; else, under noise, how accurate K is."""
        with self._lock:
            return text(lib.cotrack_controller_gains(self._controller).message)

    @property
    def phase(self) -> str:
        """One of waiting, exploring, refining, tracking and failed."""
        with self._lock:
            phase = ffi.cast("cotrack_phase_t", lib.cotrack_controller_phase(self._controller))
        return str(ffi.string(phase)).removeprefix("COTRACK_").lower()

    @property
    def following(self) -> bool:
        """Whether it follows the leader. Under noise that begins long before `tracking`."""
        return bool(self._progress("following"))

    @property
    def relearned(self) -> int:
        """How often it has found that the plant changed."""
        return int(self._progress("relearned"))

    @property
    def limit_violations(self) -> int:
        """How often the state has left its limits while following."""
        return int(self._progress("limit_violations"))

    @property
    def disturbance(self) -> Array | None:
        """What it expects to be added to the next x, besides the model's c."""
        with self._lock:
            return copy(lib.cotrack_controller_progress(self._controller).disturbance,
                        self._sizes[0])

    def _progress(self, field: str) -> Any:
        with self._lock:
            return getattr(lib.cotrack_controller_progress(self._controller), field)
