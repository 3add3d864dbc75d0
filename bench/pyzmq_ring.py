"""A lockstep fleet in Python: a process for each node, NumPy inside it and pyzmq between."""
import multiprocessing
import time
from collections import deque
from typing import Any

import numpy as np
import zmq

import fleet
from harness import TIMEOUT_S, require


def take_part(node: int, graph: fleet.Graph, ticks: int, ports: Any, barrier: Any,
              outcomes: Any, tick_us: Any) -> None:
    context = zmq.Context()
    listener = context.socket(zmq.ROUTER)
    ports[node] = listener.bind_to_random_port("tcp://127.0.0.1")
    barrier.wait()
    dialers = []
    for other, heard in graph.items():
        if node in heard:
            dialers.append(context.socket(zmq.DEALER))
            dialers[-1].connect(f"tcp://127.0.0.1:{ports[other]}")
    role: fleet.Follower | fleet.Leader = fleet.Follower(node) if node else fleet.Leader()
    inboxes: dict[int, deque[fleet.Estimate]] = {other: deque() for other in graph.get(node, [])}
    sender = np.array([float(node)])

    for tick in range(ticks):
        if tick == 1:  # Tick 0 made the connections, and is not counted.
            barrier.wait()
            began = time.perf_counter()
        message = b"".join([part.tobytes() for part in (sender, *role.estimate)])
        for dialer in dialers:
            dialer.send(message)
        while not all(inboxes.values()):
            listener.recv()  # The route.
            values = np.frombuffer(listener.recv())
            inboxes[int(values[0])].append(
                (values[1:5].reshape(2, 2), values[5:7].reshape(1, 2), values[7:]))
        role.step([inbox.popleft() for inbox in inboxes.values()])
    tick_us[node] = (time.perf_counter() - began) * 1e6 / (ticks - 1)
    if isinstance(role, fleet.Follower):
        outcomes[fleet.OUTCOME_SIZE * (node - 1):fleet.OUTCOME_SIZE * node] = role.outcome()
    barrier.wait()
    context.destroy(linger=0)


def run(graph: fleet.Graph, ticks: int) -> tuple[float, list[float]]:
    """The slowest process's microseconds a tick, and each follower's outcome."""
    count = len(graph) + 1
    forking = multiprocessing.get_context("fork")
    ports, tick_us = forking.RawArray("i", count), forking.RawArray("d", count)
    outcomes = forking.RawArray("d", fleet.OUTCOME_SIZE * len(graph))
    shared = (graph, ticks, ports, forking.Barrier(count), outcomes, tick_us)
    processes = [forking.Process(target=take_part, args=(node, *shared), daemon=True)
                 for node in range(count)]
    for process in processes:
        process.start()
    for process in processes:
        process.join(TIMEOUT_S)
        require(process.exitcode == 0, "the ring in Python finishes")
    return max(tick_us), list(outcomes)
