"""Which of Compose's containers come back when the engine restarts, or its machine loses power."""

import json
import os
import time

from engines import Engine, pack_image
from lan import Lan
from support import COTRACK, compose_program, main, run, wait_until

PERIOD_S = 0.02
MISSED_TICKS = 500
SCENARIO = f"""
network: {{mode: realtime, period_ms: {1000 * PERIOD_S}}}
leader: {{E: 1, F: -1, v0: 1}}
agents:
  a1: {{hears: [leader], C: 1, plant: {{A: 0.5, B: 1}}}}
"""


class Project:
    def __init__(self, engine, name, *settings):
        self.engine, self.name, self.folder = engine, name, engine.folder / name
        run(COTRACK, "deploy", engine.folder / "scenario.yaml", "--to=compose", f"--name={name}",
            "--out", self.folder, *[f"--set={setting}" for setting in settings])

    def compose(self, *words):
        run(*compose_program(), *words, cwd=self.folder,
            env={**os.environ, "DOCKER_HOST": self.engine.host, "COTRACK_WATCH_PORT": "0"})

    def container(self, service):
        return self.engine.docker(
            "ps", "-aq", f"--filter=label=com.docker.compose.project={self.name}",
            f"--filter=label=com.docker.compose.service={service}")

    def state(self, service):
        return self.engine.inspect(self.container(service))["State"]

    def file(self, name):
        return self.engine.volume(f"{self.name}_results", name)

    def run_name(self):
        return json.loads(self.file("leader.json"))["run"]

    def await_saved_gains(self):
        wait_until(lambda: '"tracking"' in (self.file("a1.state") or ""), "a1 has saved its gains")

    def await_tracking(self):
        wait_until(lambda: "healthy, tracking" in self.engine.attempt(
            "exec", self.container("a1"), "cotrack-entrypoint", "cotrack", "health", "--name=a1",
            "/dev/shm/scenario.yaml", "--key=/dev/shm/key").stdout, f"{self.name}'s a1 tracks")

    def await_exit(self, service):
        """Until Docker has no plan to start it again. Returns when it was last started."""
        wait_until(lambda: self.state(service)["Status"] == "exited",
                   f"{self.name}'s {service} stays down")
        return self.state(service)["StartedAt"]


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
