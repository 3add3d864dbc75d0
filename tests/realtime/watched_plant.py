"""An unstable plant that notes each input as it arrives: watched_plant.py ENDPOINT RECORD.

A line of the record is the time on the monotonic clock, the input, and the state that it met."""
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))
import cotrack  # noqa: E402

A = [[1.05, 0.1], [0.0, 0.9]]
B = [0.0, 0.5]


def main(endpoint, path):
    x = [1.0, -1.0]
    with open(path, "a", buffering=1) as record:
        def step(u):
            print(time.monotonic(), u[0], *x, file=record)
            x[:] = [row[0] * x[0] + row[1] * x[1] + b * u[0] for row, b in zip(A, B)]
            return x

        cotrack.serve(step, x, endpoint)


if __name__ == "__main__":
    main(*sys.argv[1:])
