"""Optimal output tracking for plants whose models are not known.

    gains = cotrack.learn(x, u, Q=1, R=1)                       # from arrays with a row a tick
    controller = cotrack.Controller(C=C, inputs=m, E=E, F=F)    # u = controller.step(x, v)
    result = cotrack.simulate(scenario)                         # a dict or a path
    cotrack.serve(step, x, "tcp://127.0.0.1:9000")              # a function as an agent's plant
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _installation
from ._errors import Error, InputError, NumericError, RunError
from ._server import serve

__version__ = "0.2.0"
__all__ = ["AgentResult", "Controller", "Diagnostics", "Error", "Gains", "InputError", "Learner",
           "Model", "NumericError", "Result", "RunError", "learn", "serve", "simulate"]

# These are imported on first use, so that serving a plant takes neither NumPy nor the C library.
_MODULES = {"AgentResult": "_result", "Controller": "_controller", "Diagnostics": "_gains",
            "Gains": "_gains", "Learner": "_learner", "Model": "_gains", "Result": "_result",
            "learn": "_learner", "simulate": "_simulation"}

if TYPE_CHECKING:
    from ._controller import Controller
    from ._gains import Diagnostics, Gains, Model
    from ._learner import Learner, learn
    from ._result import AgentResult, Result
    from ._simulation import simulate
else:
    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module 'cotrack' has no attribute {name!r}")
        _installation.require(f"cotrack.{name}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__():
        return sorted({*globals(), *__all__})

    if _installation.FOLDER:
        _installation.require("cotrack")
    else:
        for _name in _MODULES:
            __all__.remove(_name)
