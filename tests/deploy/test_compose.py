import csv
import json
import math
import os
import re
import signal

import yaml

from support import (COTRACK, DEMO, PAPER, SOURCE, assert_optimal_and_tracking, await_live_page,
                     compose_program, fetch, finally_run, inspect, main, require_images, run,
                     unique_name, wait_until)


class Project:
    def __init__(self, folder):
        self.name, self.folder = unique_name(), folder
        self.program = compose_program()
        self.image = require_images()[1]
        os.environ.update(COMPOSE_PROJECT_NAME=self.name, COTRACK_DEMO_DIR=str(folder),
                          COTRACK_IMAGE=self.image, COTRACK_WATCH_PORT="0")
        finally_run(*self.program, "down", "--volumes", "--timeout", "1", cwd=folder)

    def compose(self, *words):
        return run(*self.program, *words, cwd=self.folder)

    def container(self, service):
        return run("docker", "ps", "-aq", "--filter", f"label=com.docker.compose.service={service}",
                   "--filter", f"label=com.docker.compose.project={self.name}")

    def state(self, service):
        return inspect(self.container(service))["State"]

    def address(self, service):
        networks = inspect(self.container(service))["NetworkSettings"]["Networks"]
        return networks[f"{self.name}_links"]["IPAddress"]

    def await_health(self, status, *services):
        for service in services:
            wait_until(lambda: self.state(service)["Health"]["Status"] == status,
                       f"{service} is {status}")


def assert_unprivileged(pid):
    with open(f"/proc/{pid}/status") as file:
        status = {key: value.split() for key, value in (line.split(":", 1) for line in file)}
    assert status["Name"] == ["cotrack-agent"]
    assert set(status["Uid"] + status["Gid"]) == {"10001"}
    assert int(status["CapPrm"][0], 16) == 0 and status["NoNewPrivs"] == ["1"]


def crash(project, service):
    """A crash, unlike `docker kill`, sets off the restart policy."""
    pid = project.state(service)["Pid"]
    os.kill(pid, signal.SIGKILL)
    wait_until(lambda: project.state(service)["Pid"] not in (0, pid), f"{service} is restarted")


def recreate_at_new_address(project, service, listener):
    """While the service is gone, its listener crashes, and restarts with nobody to hear."""
    before = project.address(service)
    run("docker", "rm", "--force", project.container(service))
    squatter = f"{project.name}-squatter"
    finally_run("docker", "rm", "--force", squatter)
    run("docker", "run", "--detach", "--name", squatter, "--network", f"{project.name}_links",
        project.image, "sleep", "600")
    project.await_health("unhealthy", listener)
    crash(project, listener)
    project.await_health("unhealthy", listener)
    project.compose("up", "-d", service)
    assert project.address(service) != before
    project.await_health("healthy", service, listener)
    run("docker", "rm", "--force", squatter)


def point_of(row, name):
    return float(row[f"{name}1"]), float(row[f"{name}2"])


def demo(folder):
    project = Project(folder)
    started = run(SOURCE / "deploy/demo")
    assert started.count("healthy, tracking") == 4
    page, token = re.search(r"Live page: http://(\S+)/#token=(\w+)", started).groups()
    project.await_health("healthy", "leader", "a1", "a2", "a3", "a4", "watch")
    assert_unprivileged(project.state("a1")["Pid"])

    recreate_at_new_address(project, "a1", listener="a3")
    await_live_page(page)
    # The experiment must not depend on what was played with before it.
    cut = json.dumps({"fault": "{link: a2 -> a4, loss: 1}"})
    assert fetch(page, "/command", body=cut, token=token)[0] == 200

    told = run(SOURCE / "deploy/faults")
    print(told)
    assert "a2: not running" in told and told.count("hears none of its neighbours") == 3
    assert not project.container("leader")

    summary = assert_optimal_and_tracking(folder / "results/summary.json", DEMO)
    restarts = {name: agent["restarts"] for name, agent in summary["agents"].items()}
    assert restarts == {"a1": 1, "a2": 1, "a3": 1, "a4": 0}
    traces = {name: list(csv.DictReader((folder / f"results/{name}.csv").read_text().splitlines()))
              for name in ["leader", *restarts]}
    for name in restarts:  # None explored a second time.
        phases = [row["phase"] for row in traces[name]]
        assert set(phases[phases.index("tracking"):]) == {"tracking"}, name
    # a4 was not yet on its way when the leader arrived, and ended in its place beside it.
    arrival = next(int(row["t"]) for row in traces["leader"]
                   if math.dist(point_of(row, "yd"), (3, 1)) < 1e-9)
    then = next(row for row in traces["a4"] if int(row["t"]) >= arrival)
    assert math.dist(point_of(then, "y"), (3.7, 0.3)) > 0.01
    assert math.dist(point_of(traces["a4"][-1], "y"), (3.7, 0.3)) <= 1e-6


def odd_names(folder):
    """A lockstep run to its end, with keys that a third user owns."""
    project = Project(folder)
    names = {"a1": "010", "a2": "-No_", "a3": "watch", "a4": "Off_4"}
    scenario = yaml.safe_load(PAPER.read_text())
    scenario["title"] = '${HOME} "$(x)" {{name}}\n%h \\'
    scenario["network"] = {"timeout_s": 120}
    scenario["agents"] = {
        names[name]: {**agent, "hears": [names.get(heard, heard) for heard in agent["hears"]]}
        for name, agent in scenario["agents"].items()}
    (folder / "odd.yaml").write_text(json.dumps(scenario))
    run(COTRACK, "deploy", "odd.yaml", "--to", "compose", "--image", project.image, "--out", ".",
        cwd=folder)
    run("chown", "-R", "4242:4242", folder)

    project.compose("up", "-d")
    for service in ["leader", *names.values()]:
        assert run("docker", "wait", project.container(service)) == "0", project.compose("logs")
    run("docker", "cp", project.container("leader") + ":/results", folder)
    run(COTRACK, "report", folder / "results")
    assert_optimal_and_tracking(folder / "results/summary.json", folder / "odd.yaml", 1e-4)


main(demo, odd_names)
