"""An inverted pendulum with a motor at its pivot, served as a cotrack plant.

The state is the angle from upright (rad) and its rate (rad/s). The input is the torque (N m).
"""

import argparse
import math
import os
import random
import sys

# So that the example runs from the source tree even before `pip install ./python`.
sys.path.append(os.path.join(os.path.dirname(__file__), "..", "..", "python"))
import cotrack  # noqa: E402

GRAVITY = 9.81  # m/s^2
MASS = 1.0  # kg, at the tip
FRICTION = 0.05  # N m s/rad, at the pivot
TICK_S = 0.02


class Pendulum:
    def __init__(self, length: float, angle: float) -> None:
        self.length = length
        self.state = (angle, 0.0)

    def acceleration(self, angle: float, rate: float, torque: float) -> float:
        weight = MASS * GRAVITY * self.length * math.sin(angle)
        return (weight - FRICTION * rate + torque) / (MASS * self.length**2)

    def step(self, u: list[float]) -> tuple[float, float]:
        """Holds the torque for one tick: a classical Runge-Kutta step."""
        angle, rate = self.state
        stage_rate = stage_acceleration = turn = push = 0.0
        for lead, weight in (0, 1 / 6), (1 / 2, 1 / 3), (1 / 2, 1 / 3), (1, 1 / 6):
            stage_angle = angle + lead * TICK_S * stage_rate
            stage_rate = rate + lead * TICK_S * stage_acceleration
            stage_acceleration = self.acceleration(stage_angle, stage_rate, u[0])
            turn += weight * TICK_S * stage_rate
            push += weight * TICK_S * stage_acceleration
        self.state = (angle + turn, rate + push)
        return self.state


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("length", type=float, help="in metres")
    parser.add_argument("--endpoint", help="where to listen (default: $COTRACK_ENDPOINT)")
    arguments = parser.parse_args()

    # Each seed of the scenario lets go of each pendulum at another angle, up to 6 degrees.
    chance = random.Random(f"{os.environ.get('COTRACK_SEED')} {arguments.length}")
    pendulum = Pendulum(arguments.length, chance.uniform(-0.1, 0.1))
    cotrack.serve(pendulum.step, pendulum.state, arguments.endpoint)


if __name__ == "__main__":
    main()
