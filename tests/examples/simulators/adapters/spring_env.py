"""Registers Spring-v0: x'' = -k x + force + load, stepped exactly, and observed as v, x, step."""

import math

import gymnasium
import numpy as np


class Spring(gymnasium.Env):
    dt = 0.1
    action_space = gymnasium.spaces.Box(-1e3, 1e3, (2,), np.float64)  # The load, then the force.
    observation_space = gymnasium.spaces.Box(-np.inf, np.inf, (3,), np.float64)

    def __init__(self, k=4, terminates_at=math.inf):
        self.k, self.terminates_at = k, terminates_at

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.state = np.array([0, (options or {}).get("x", self.np_random.uniform(-1, 1)), 0.0])
        return self.state, {}

    def step(self, action):
        w, rest = math.sqrt(self.k), sum(action) / self.k
        v, x, steps = self.state - [0, rest, -1]
        cos, sin = math.cos(w * self.dt), math.sin(w * self.dt)
        self.state = np.array([v * cos - x * w * sin, rest + x * cos + v / w * sin, steps])
        return self.state, 0.0, bool(steps >= self.terminates_at), False, {}


def keyed_spring():
    def box(size):
        return gymnasium.spaces.Box(-np.inf, np.inf, (size,), np.float64)

    return gymnasium.wrappers.TransformObservation(
        Spring(), lambda state: {"rest": state[::2], "place": state[1:2]},
        gymnasium.spaces.Dict(rest=box(2), place=box(1)))


gymnasium.register("KeyedSpring-v0", keyed_spring)
gymnasium.register("Spring-v0", Spring, max_episode_steps=50)
