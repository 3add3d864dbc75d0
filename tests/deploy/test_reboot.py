"""Which of Compose's containers come back when the engine restarts, or its machine loses power."""

import time

from engines import Engine, Project, pack_image
from lan import Lan
from support import main, wait_until

PERIOD_S = 0.02
MISSED_TICKS = 500
SCENARIO = f"""
network: {{mode: realtime, period_ms: {1000 * PERIOD_S}}}
leader: {{E: 1, F: -1, v0: 1}}
agents:
  a1: {{hears: [leader], C: 1, plant: {{A: 0.5, B: 1}}}}
"""


def reboot(folder):
    engine = Engine(Lan(), "alpha", "192.0.2.1", pack_image(folder))
    (engine.folder / "scenario.yaml").write_text(SCENARIO)

    endless, long = Project(engine, "endless"), Project(engine, "long", "ticks=1000000")
    stopped, ended = Project(engine, "stopped"), Project(engine, "ended", "ticks=10")
    for project in (endless, long, stopped):
        project.compose("up", "-d")
    ended.compose("up", "-d", "leader")
    (ended.folder / "keys/a1.key").write_text("not a key")
    ended.compose("up", "-d", "a1")
    stopped.await_saved_gains()
    stopped.compose("stop")
    down = [(ended, "leader"), (ended, "a1"), (stopped, "leader"), (stopped, "a1"),
            (stopped, "watch")]
    last_starts = [project.await_exit(service) for project, service in down]
    assert "no valid CURVE secret key" in engine.attempt("logs", ended.container("a1")).stderr
    for project in (endless, long):
        project.await_saved_gains()
    runs = [endless.run_name(), long.run_name()]

    def assert_as_before():
        for project in (endless, long):
            project.await_tracking()
            assert project.state("watch")["Running"]
        assert [endless.run_name(), long.run_name()] == runs
        assert [project.state(service)["StartedAt"] for project, service in down] == last_starts

    # This one's last tick passes while the engine is down.
    missed = Project(engine, "missed", f"ticks={MISSED_TICKS}", "network.timeout_s=3")
    missed.compose("up", "-d", "leader", "a1")
    missed.await_saved_gains()
    over_at = time.monotonic() + MISSED_TICKS * PERIOD_S
    engine.stop_daemon()
    files = ["leader.json", "leader.csv", "leader.state", "a1.json", "a1.csv"]
    results = [missed.file(name) for name in files]
    assert all(results), "the run ended before the engine stopped"
    wait_until(lambda: time.monotonic() > over_at, "its time is over")
    engine.start_daemon()
    assert_as_before()
    for service in ("leader", "a1"):
        down.append((missed, service))
        last_starts.append(missed.await_exit(service))
    assert [missed.file(name) for name in files] == results

    engine.power_off()
    engine.power_on()
    assert_as_before()


main(reboot)
