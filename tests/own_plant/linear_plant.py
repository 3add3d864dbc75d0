"""x+ = [1.2 1; 0.3 0.5] x + [1; 0] u, with a mishap at one step. Each input goes to `inputs`.

Usage: linear_plant.py [slow|restart|nan|crash|quit STEP]
"""

import os
import sys
import time

import cotrack

mishap, when = (sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else (None, -1)
x = [1.0, 1.0]
steps = 0


def step(u):
    global steps
    if mishap == "slow" and steps == when:
        time.sleep(1.2)
    with open("inputs", "a") as inputs:
        print(repr(u[0]), file=inputs)
    x[:] = [1.2 * x[0] + x[1] + u[0], 0.3 * x[0] + 0.5 * x[1]]
    steps += 1
    if steps - 1 != when:
        return x
    if mishap == "restart":
        os.execv(sys.executable, [sys.executable, "-B", sys.argv[0]])
    elif mishap in ("crash", "quit"):
        os._exit(3 if mishap == "crash" else 0)
    return [x[0], float("nan")] if mishap == "nan" else x


cotrack.serve(step, x)
