"""Writes a scenario of Python values as JSON, which the programs read as YAML."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import is_system, numbers
from ._errors import InputError


def _plain(value: Any, key: str) -> Any:
    if value is None or isinstance(value, (str, bool, int, float)):
        return value
    if isinstance(value, Mapping):
        return {str(name): _plain(item, f"{key}.{name}") for name, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [_plain(item, f"{key}.{index}") for index, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "biuU":
        return value.tolist()
    return numbers(key.lstrip("."), value).tolist()


def dump(value: Any, key: str = "") -> str:
    return json.dumps(_plain(value, key), ensure_ascii=False)


def _split(section: Any) -> tuple[Any, dict[str, Any]]:
    """A section's system, if it is one or has one under `system`; and its other keys."""
    keys = dict(section) if isinstance(section, Mapping) else {"system": section}
    system = keys.pop("system", None)
    if not is_system(system) and hasattr(system, "to_ss"):  # A transfer function.
        system = system.to_ss()
    return (system if is_system(system) else None), keys


def _period(system: Any, key: str, *periods: Any) -> Any:
    """The system's `discretize`: None if it is sampled already, else the first period given."""
    if system.dt:
        return None
    for period in periods:
        if period is not None:
            return period
    raise InputError(f"{key} is a continuous-time system, so it needs a sampling period:"
                     " pass `dt` to simulate, or write {'system': ..., 'discretize': 0.1}")


def _agent(agent: Any, key: str, defaults: Mapping[str, Any], dt: float | None) -> Any:
    system, plant = _split(agent.get("plant") if isinstance(agent, Mapping) else None)
    shared_system, shared = _split(defaults.get("plant"))
    if system is None:
        if shared_system is not None and "A" in plant:  # dt is for systems, not for these.
            return {**agent, "plant": {"discretize": shared.get("discretize"), **plant}}
        return agent
    period = _period(system, f"{key}.plant", plant.get("discretize"), shared.get("discretize"), dt)
    plant = {"A": system.A, "B": system.B, **plant, "discretize": period}
    # A C that the scenario states is another output, and the system's D does not belong to it.
    output = {} if "C" in agent or "C" in defaults else {"C": system.C, "S": system.D}
    if "S" in defaults:
        output.pop("S", None)
    return {**output, **agent, "plant": plant}


def expand_systems(scenario: Mapping[str, Any], dt: float | None) -> dict[str, Any]:
    """A copy, with matrices in place of each StateSpace."""
    expanded = dict(scenario)
    system, leader = _split(scenario.get("leader"))
    if system is not None:
        period = _period(system, "leader", leader.get("discretize"), dt)
        expanded["leader"] = {"E": system.A, "F": -system.C, **leader, "discretize": period}
    defaults, agents = scenario.get("defaults"), scenario.get("agents")
    if isinstance(defaults, Mapping):
        expanded["defaults"] = _agent(defaults, "defaults", {}, dt)
    else:
        defaults = {}
    if isinstance(agents, Mapping):
        expanded["agents"] = {name: _agent(agent, f"agents.{name}", defaults, dt)
                              for name, agent in agents.items()}
    return expanded


def assignment(key: str, value: Any, dt: float | None) -> str:
    """The argument of --set. A system replaces a plant, and leaves the agent's C as it is."""
    if key.endswith(".plant"):
        value = _agent({"plant": value}, key.removesuffix(".plant"), {}, dt)["plant"]
    return f"{key}={dump(value, key)}"
