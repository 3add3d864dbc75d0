"""An unstable plant that notes each input as it arrives: watched_plant.py ENDPOINT RECORD.

A line of the record is the time on the monotonic clock, the input, and the state that it met."""
import argparse
import math
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))
import cotrack  # noqa: E402

A = [[1.05, 0.1], [0.0, 0.9]]
B = [0.0, 0.5]


def main(options):
    x = list(options.start)
    push = Path(options.record).with_suffix(".push")
    mishap = Path(options.record).with_suffix(".mishap")

    def measure():
        """A file NAME.push moves the first state by the number in it, with no input."""
        if options.moves and push.exists():
            x[0] += float(push.read_text())
            push.unlink()
        return x[:options.states]

    with open(options.record, "a", buffering=1) as record:
        def step(u):
            """A file NAME.mishap, with `raise` or `nan` in it, spoils one step."""
            if mishap.exists():
                kind = mishap.read_text()
                mishap.unlink()
                if kind == "raise":
                    raise RuntimeError("the encoder slipped")
                return [math.nan] * options.states
            measure()
            print(time.monotonic(), u[0], *x, file=record)
            x[:] = [row[0] * x[0] + row[1] * x[1] + b * (u[0] + options.load)
                    for row, b in zip(A, B)]
            return x[:options.states]

        cotrack.serve(step, measure if options.moves else measure(), options.endpoint)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("endpoint")
    parser.add_argument("record")
    parser.add_argument("--start", type=float, nargs=2, default=[1.0, -1.0])
    parser.add_argument("--states", type=int, default=2, help="how many it reports")
    parser.add_argument("--load", type=float, default=0.0, help="added to the input")
    parser.add_argument("--moves", action="store_true", help="it moves by itself, when pushed")
    main(parser.parse_args())
