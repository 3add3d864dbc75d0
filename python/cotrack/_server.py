"""The plant's side of the protocol."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Union

import zmq

from . import _wire

State = Union[float, Iterable[Any]]
"""A number, a sequence of numbers, or a NumPy row or column."""

_NAP_S = 0.05  # Between two looks for a signal.


class Ended(Exception):
    """A simulation has come to its end. That is no bug, so it gets no traceback."""


def _flatten(x: State) -> list[float]:
    x = getattr(x, "flat", x)
    return [float(entry) for entry in x] if isinstance(x, Iterable) else [float(x)]


class _Plant:
    """Answers requests, and steps at most once for each."""

    def __init__(self, step: Callable[[list[float]], State],
                 state: State | Callable[[], State]) -> None:
        self._step = step
        self._last = [] if callable(state) else _flatten(state)  # The last sound state.
        self._read = state if callable(state) else lambda: self._last
        self._reply = b""  # To the input last applied, kept for retries.
        self._applied: int | None = None
        self._sound = True  # That input gave a sound state.
        self.driven_at: float | None = None  # When the last step ended.

    def answer(self, request: bytes) -> bytes:
        try:
            tick, u = _wire.decode_request(request)
        except ValueError as problem:
            return _wire.encode_error(f"not a PlantRequest: {problem}")
        if not u:
            if not self._sound:  # A later agent's input for that tick is no retry.
                self._applied = None
            return self._call(self._read)[0]
        if tick != self._applied:
            self._applied = tick
            self._reply, x = self._call(lambda: self._step(u))
            self._sound = bool(x) and all(map(math.isfinite, x))
            if self._sound and len(x) == len(self._last):
                self._last = x
            self.driven_at = time.monotonic()
        return self._reply

    @staticmethod
    def _call(function: Callable[[], State]) -> tuple[bytes, list[float]]:
        """The reply, and the state in it, which is empty after an exception."""
        try:
            result = function()
            if result is None:
                raise TypeError("the plant's function must return the state, not None")
            x = _flatten(result)
            return _wire.encode_state(x), x
        except Ended as ending:
            return _wire.encode_error(str(ending)), []
        except Exception as problem:
            traceback.print_exc()
            return _wire.encode_error(f"{type(problem).__name__}: {problem}"), []


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    """Notes SIGINT and SIGTERM, so that neither cuts a step short. A second one takes effect."""
    caught: list[int] = []
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    before = {number: signal.getsignal(number) for number in numbers}

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)

    def note(number: int, _frame: object) -> None:
        caught.append(number)
        restore()

    for number in numbers:
        signal.signal(number, note)
    try:
        yield caught
    finally:
        restore()


def serve(step: Callable[[list[float]], State], state: State | Callable[[], State],
          endpoint: str | None = None, *,
          on_silence: Callable[[], object] | None = None, silence_s: float = 1.0) -> None:
    """Serves a plant to one agent, and returns after SIGINT or SIGTERM.

    step: applies the input, a list, for one tick and returns the state after it. It is called
        once a tick, however often the agent retries. An exception is sent to the agent as an
        error, and the next read gets the last sound state.
    state: the first state; or, for a plant that moves by itself, a function that measures it.
    endpoint: where to listen, as in "tcp://127.0.0.1:9000". The default is $COTRACK_ENDPOINT,
        which `plant.command` sets.
    on_silence: a watchdog. It is called once whenever inputs have come and then none has for
        `silence_s` seconds, and when serving ends with an input in force.
    """
    endpoint = endpoint or os.environ.get("COTRACK_ENDPOINT")
    if not endpoint:
        raise ValueError("give serve() an endpoint, or start this program with plant.command")
    plant = _Plant(step, state)

    def watch(patience_s: float) -> None:
        if plant.driven_at is not None and time.monotonic() - plant.driven_at >= patience_s:
            plant.driven_at = None
            if on_silence:
                on_silence()

    with _stop_signals() as caught, zmq.Context() as context, context.socket(zmq.REP) as socket:
        socket.setsockopt(zmq.LINGER, 200)
        socket.setsockopt(zmq.MAXMSGSIZE, 1 << 20)
        socket.setsockopt(zmq.IPV6, "[" in endpoint)
        # ZeroMQ connects to names, but listens only on addresses.
        socket.bind(endpoint.replace("//localhost:", "//127.0.0.1:"))
        nap_ms = max(1, int(1000 * min(_NAP_S, silence_s / 4)))
        try:
            while not caught:
                if socket.poll(nap_ms):
                    socket.send(plant.answer(socket.recv_multipart()[0]))
                watch(silence_s)
        finally:
            watch(0)
