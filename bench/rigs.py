"""Plants with noise, loads, delays and unmeasured states, and the controllers that drive them."""
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, expm, solve_discrete_are

from fleet import Array
from harness import require

Controller = Callable[[Array, Array], Array]  # From the reading and the leader's state to u.

NOISE = 0.01  # The deviation on each sensor and actuator of a generated rig.
LOAD_MEMORY = 40  # Ticks. It is cotrack's default too.
RUNAWAY = 1e9


@dataclass
class Rig:
    """x(t+1) = Ax(t) + B(u(t − delay) + input_error(t)), from x = 0.

    The first states are read, with `sensor_error` added. The first p are to follow −Fv. The errors
    have a row a tick and are drawn beforehand, so every controller meets the same ones.
    """
    A: Array
    B: Array
    E: Array
    F: Array
    input_error: Array
    sensor_error: Array
    delay: int = 0

    @property
    def sensors(self) -> int:
        return int(self.sensor_error.shape[1])

    def errors(self, controller: Controller) -> Array:
        """The largest true output error at each tick. It is infinite once the plant runs away."""
        (n, m), p, sensors = self.B.shape, len(self.F), self.sensors
        x, v, sent = np.zeros(n), np.eye(len(self.E))[0], [np.zeros(m)] * self.delay
        errors = np.full((len(self.input_error), p), np.inf)
        for t, (at_input, at_sensor) in enumerate(zip(self.input_error, self.sensor_error)):
            if not x @ x < RUNAWAY**2:
                break
            errors[t] = x[:p] + self.F @ v
            sent.append(controller(x[:sensors] + at_sensor, v))
            x, v = self.A @ x + self.B @ (sent.pop(0) + at_input), self.E @ v
        largest: Array = np.abs(errors).max(axis=1)
        return largest


def step_load(size: float, at: int, ticks: int) -> Array:
    return size * (np.arange(ticks) >= at).astype(np.float64)[:, None]


def generate(random: np.random.Generator, n: int, m: int, ticks: int, load: float = 0,
             delay: int = 0, measured: float = 1) -> Rig:
    """A plant of spectral radius 0.8 to 1.05, whose m outputs follow sinusoids of amplitude 1.

    The load is on every input from half time. `measured` is the share of the states that are read.
    """
    A = expm(0.3 * random.standard_normal((n, n)) / math.sqrt(n))
    A *= random.uniform(0.8, 1.05) / np.abs(np.linalg.eigvals(A)).max()
    B = 0.3 * random.standard_normal((n, m))
    E = expm(random.uniform(0.02, 0.2) * np.array([[0, 1], [-1, 0]]))
    phases = random.uniform(0, 2 * math.pi, m)
    return Rig(A, B, E, np.column_stack([np.cos(phases), np.sin(phases)]),
               random.normal(0, NOISE, (ticks, m)) + step_load(load, ticks // 2, ticks),
               random.normal(0, NOISE, (ticks, round(measured * n))), delay)


class ModelBased:
    """LQG from the true model, delay and noise levels of a generated rig. It never probes.

    Q = I on the reading and R = I, as cotrack has them. The state z is x and the inputs on their
    way. A Kalman filter estimates z and the load d, which it takes for a random walk.
    """

    def __init__(self, rig: Rig) -> None:
        (n, m), (p, q) = rig.B.shape, rig.F.shape
        size = n + m * rig.delay
        AB = np.eye(size, size + m, k=m)  # Each input on its way moves up one place.
        AB[:n] = 0
        AB[:n, :n + m] = np.hstack([rig.A, rig.B])
        A, B, D = AB[:, :size], AB[:, size:], np.eye(size, n) @ rig.B
        H = np.eye(rig.sensors, size)
        P = solve_discrete_are(A, B, H.T @ H, np.eye(m))
        K = np.linalg.solve(np.eye(m) + B.T @ P @ B, B.T @ P @ A)

        # The regulator equations for v: XE = AX + BU and CX + F = 0. The load needs only u = −d.
        eye = np.eye(q)
        system = np.block([[np.kron(rig.E.T, np.eye(size)) - np.kron(eye, A), -np.kron(eye, B)],
                           [np.kron(eye, H[:p]), np.zeros((p * q, m * q))]])
        XU = np.linalg.solve(system, np.concatenate([np.zeros(size * q), -rig.F.ravel("F")]))
        self.T = XU[size * q:].reshape(q, m).T + K @ XU[:size * q].reshape(q, size).T
        # At rest under a load, each input on its way is −d too.
        at_rest = np.vstack([np.zeros((n, m)), *[np.eye(m)] * rig.delay])
        self.K = np.hstack([K, np.eye(m) + K @ at_rest])

        self.A = np.block([[A, D], [np.zeros((m, size)), np.eye(m)]])
        self.B, self.H = np.vstack([B, np.zeros((m, m))]), np.eye(rig.sensors, size + m)
        # Sensors and actuators are equally noisy, so the covariances are in units of that noise.
        W, V = block_diag(D @ D.T, np.eye(m) / LOAD_MEMORY**2), np.eye(rig.sensors)
        S = solve_discrete_are(self.A.T, self.H.T, W, V)
        self.L = np.linalg.solve(self.H @ S @ self.H.T + V, self.H @ S).T
        self.predicted = np.zeros(size + m)

    def __call__(self, reading: Array, v: Array) -> Array:
        estimate = self.predicted + self.L @ (reading - self.H @ self.predicted)
        u: Array = self.T @ v - self.K @ estimate
        self.predicted = self.A @ estimate + self.B @ u
        return u


def drive(rig: Rig, command: Sequence[str | Path], *preamble: ArrayLike) -> tuple[Array, Array]:
    """The errors under a controller in another program, and the microseconds of each step."""
    step_us = []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        def send(*parts: ArrayLike) -> None:
            assert program.stdin
            program.stdin.write(b"".join(np.asarray(part, np.float64).tobytes() for part in parts))
            program.stdin.flush()

        def controller(reading: Array, v: Array) -> Array:
            assert program.stdout
            send(reading, v)
            answer = np.frombuffer(program.stdout.read(8 * (rig.B.shape[1] + 1)))
            require(answer.size > 0, "the controller's program answers every tick")
            step_us.append(answer[-1])
            return answer[:-1]

        send(*preamble)
        return rig.errors(controller), np.array(step_us)
