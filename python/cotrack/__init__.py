"""Serve a Python function as the plant of a cotrack agent.

    import cotrack

    x = [1.0]

    def step(u):
        x[0] = 1.1 * x[0] + u[0]
        return x

    cotrack.serve(step, x, "tcp://127.0.0.1:9000")
"""

from ._server import serve

__all__ = ["serve"]
