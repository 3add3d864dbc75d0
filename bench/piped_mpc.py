"""direct-data-driven-mpc on the four tanks. It answers as programs/piped_controller.c does.

This is the robust scheme of Berberich, Köhler, Müller and Allgöwer (IEEE TAC 66(4), 2021), with
their weights, solved at every tick. Standard input begins with the seed, the probe's amplitude, the
number of samples, the noise's bound, the steady input and the set point.
"""
import sys
import time

import numpy as np
from direct_data_driven_mpc import (LTIDataDrivenMPCController, LTIDataDrivenMPCType,
                                    SlackVarConstraintType)
from numpy.typing import NDArray

ORDER, INPUTS, OUTPUTS, HORIZON = 4, 2, 2, 30


def receive(count: int) -> NDArray[np.float64]:
    return np.frombuffer(sys.stdin.buffer.read(8 * count))


def main() -> None:
    seed, amplitude, samples, noise_bound = receive(4)
    steady_input, set_point = receive(INPUTS), receive(OUTPUTS)
    probe = np.random.default_rng(int(seed)).uniform(-amplitude, amplitude, (int(samples), INPUTS))
    readings: list[NDArray[np.float64]] = []
    mpc = None
    while (message := receive(OUTPUTS + 1)).size:
        y = message[:OUTPUTS]
        began = time.perf_counter()
        if len(readings) < len(probe):
            u = probe[len(readings)]
            readings.append(y)
        else:
            if mpc is None:  # Making it also solves the first problem.
                mpc = LTIDataDrivenMPCController(
                    ORDER, INPUTS, OUTPUTS, probe, np.array(readings), HORIZON,
                    Q=3 * np.eye(OUTPUTS * HORIZON), R=1e-4 * np.eye(INPUTS * HORIZON),
                    u_s=steady_input[:, None], y_s=set_point[:, None], eps_max=noise_bound,
                    lamb_alpha=50, lamb_sigma=1000, c=1,
                    slack_var_constraint_type=SlackVarConstraintType.NONE,
                    controller_type=LTIDataDrivenMPCType.ROBUST)
            else:
                mpc.update_and_solve_data_driven_mpc()
            u = mpc.get_optimal_control_input_at_step(0)
            mpc.store_input_output_measurement(u[:, None], y[:, None])
        sys.stdout.buffer.write(np.append(u, 1e6 * (time.perf_counter() - began)).tobytes())
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
