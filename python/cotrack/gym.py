"""Serves a Gymnasium environment as a cotrack plant: one episode, with one step a tick."""

from __future__ import annotations

import argparse
import ast
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from . import _adapter
from ._adapter import Refusal
from ._server import Ended


def _keywords(assignments: list[tuple[str, str]]) -> dict[str, Any]:
    def value(text: str) -> Any:
        try:
            return ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
        except (ValueError, SyntaxError):
            return text

    return {name: value(text) for name, text in assignments}


def _entry_names(spaces: Any, space: Any, path: str = "") -> Iterator[str]:
    """In the order of gymnasium.spaces.flatten: 0, 1... or, in a Dict, key[0], key[1]..."""
    if isinstance(space, (spaces.Dict, spaces.Tuple)):
        parts = space.spaces.items() if isinstance(space, spaces.Dict) else enumerate(space.spaces)
        for key, part in parts:
            yield from _entry_names(spaces, part, f"{path}.{key}" if path else str(key))
    elif isinstance(space, spaces.Box) or path and space.is_np_flattenable:
        yield from (f"{path}[{i}]" if path else str(i) for i in range(spaces.flatdim(space)))
    else:
        raise Refusal(f"the observations are {space}, but a plant's state is a list of real "
                      "numbers. Use an environment whose observation space is a Box")


class _Episode:
    def __init__(self, spaces: Any, env: Any, arguments: argparse.Namespace) -> None:
        self._spaces, self._env = spaces, env
        actions = env.action_space
        if not isinstance(actions, spaces.Box) or actions.dtype.kind != "f":
            raise Refusal(f"the actions of {arguments.env} are {actions}, but an agent's inputs "
                          "are real numbers. Use an environment whose action space is a Box of "
                          "floats, such as Pendulum-v1")
        observed = list(_entry_names(spaces, env.observation_space))
        driven = list(_entry_names(spaces, actions))
        self._observed = _adapter.choose("--observations", arguments.observations or observed,
                                         observed)
        self._driven = _adapter.choose("--actions", arguments.actions or driven, driven)
        self.states = [f"observation {observed[i]}" for i in self._observed]
        self.inputs = [f"action {driven[i]}" for i in self._driven]
        self._heeds_termination = not arguments.ignore_termination
        self._steps = 0
        self._ending = ""
        self._warned = False
        seed = _adapter.agent_seed() if arguments.seed is None else arguments.seed
        try:
            self._observation, _ = env.reset(seed=seed, options=_keywords(arguments.reset) or None)
        except Exception as problem:
            raise Refusal(f"cannot reset {arguments.env}: {problem!r}") from None

    def read(self) -> list[float]:
        flat = self._spaces.flatten(self._env.observation_space, self._observation)
        return [float(flat[i]) for i in self._observed]

    def step(self, u: list[float]) -> None:
        # A reset would be a jump that no plant makes, and the agent would learn from it.
        if not self._ending:
            self._observation, _, terminated, truncated, _ = self._env.step(self._action(u))
            self._steps += 1
            if terminated and self._heeds_termination:
                self._ending = (f"the episode terminated at step {self._steps}. If the environment "
                                "can go on from there, add --ignore-termination")
            elif truncated:
                self._ending = (f"the environment truncated its episode at step {self._steps}. "
                                "Run fewer ticks, or raise its own limit with --set")
        if self._ending:
            raise Ended(self._ending)

    def remarks(self) -> list[str]:
        space = self._env.action_space
        bounds = [f"u{number} lies from {space.low.flat[i]:g} to {space.high.flat[i]:g}"
                  for number, i in enumerate(self._driven, 1)]
        period = getattr(self._env.unwrapped, "dt", None)
        return bounds + ([f"a tick is {period:g} s"] if isinstance(period, float) else [])

    def _action(self, u: list[float]) -> Any:
        space = self._env.action_space
        action = space.low.copy()
        action.fill(0)
        action.flat[self._driven] = u
        if not self._warned and not space.contains(action):
            self._warned = True
            _adapter.warn(f"warning: the action {action} is outside {space}. If the environment "
                          "clips it, the agent learns from an input that never acted: set limits.u")
        return action


def _load(arguments: argparse.Namespace, cleanup: ExitStack) -> _Episode:
    gymnasium = _adapter.require("gymnasium", "gymnasium")
    if gymnasium.__version__.startswith("0."):
        raise Refusal(f"Gymnasium {gymnasium.__version__} is too old. Run: "
                      "pip install 'gymnasium>=1'")
    # The scenario's `ticks` is the time limit, so the registered one is left out.
    keywords = {"max_episode_steps": -1, **_keywords(arguments.set)}
    try:
        env = gymnasium.make(arguments.env, **keywords)
    except gymnasium.error.UnregisteredEnv as problem:
        raise Refusal(f"{problem} If a module registers it, write MODULE:{arguments.env}") from None
    except Exception as problem:
        raise Refusal(f"cannot make {arguments.env}: {type(problem).__name__}: {problem}") from None
    cleanup.callback(env.close)
    return _Episode(gymnasium.spaces, env, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m cotrack.gym", description=__doc__)
    parser.add_argument("env", metavar="[MODULE:]ENV_ID", help="MODULE is imported to register it")
    parser.add_argument("--observations", type=_adapter.name_list, action="extend", metavar="I,J",
                        help="the entries to report, in order: from 0, or by key (default: all)")
    parser.add_argument("--actions", type=_adapter.name_list, action="extend", metavar="I,J",
                        help="the entries to drive, in order; the others are 0 (default: all)")
    parser.add_argument("--set", type=_adapter.assignment, action="append", default=[],
                        metavar="NAME=VALUE", help="a keyword argument of gymnasium.make")
    parser.add_argument("--reset", type=_adapter.assignment, action="append", default=[],
                        metavar="NAME=VALUE", help="an entry of the options of reset")
    parser.add_argument("--seed", type=int,
                        help="of reset (default: from $COTRACK_SEED and $COTRACK_AGENT)")
    parser.add_argument("--ignore-termination", action="store_true",
                        help="keep stepping after the episode has terminated")
    _adapter.main(parser, _load)


if __name__ == "__main__":
    main()
