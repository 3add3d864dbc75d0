"""Four threads learn at once, and check their gains. The arguments are the modules to import first.
"""

import importlib
import sys
from concurrent.futures import ThreadPoolExecutor

modules = {name: importlib.import_module(name) for name in sys.argv[1:]}
cotrack, np = modules["cotrack"], modules["numpy"]


def problem(seed, n=40, m=8, ticks=200):
    random = np.random.default_rng(seed)
    A, B = random.normal(size=(n, n)) * 0.7 / n**0.5, random.normal(size=(n, m))
    u, x = random.normal(size=(ticks, m)), np.zeros((ticks + 1, n))
    for t in range(ticks):
        x[t + 1] = A @ x[t] + B @ u[t]
    P = np.eye(n)
    for _ in range(300):  # The Riccati recursion.
        K = np.linalg.solve(np.eye(m) + B.T @ P @ B, B.T @ P @ A)
        P = np.eye(n) + A.T @ P @ (A - B @ K)
    return x, u, K


def check(case):
    x, u, K = case
    for _ in range(10):
        np.testing.assert_allclose(cotrack.learn(x, u).K, K, rtol=0, atol=1e-8)


cases = [problem(seed) for seed in range(4)]
with ThreadPoolExecutor(4) as pool:
    list(pool.map(check, cases))
print(np.__file__)
