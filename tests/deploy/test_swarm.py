"""A stack on a swarm of three engines, whose leader loses its machine in mid-run."""

import csv
import json
import math

from engines import IMAGE, Engine, pack_image
from lan import Lan
from support import (COTRACK, SINUSOID, assert_optimal_and_tracking, attempt, await_live_page,
                     cleanup, cut_links, main, run, skip, wait_until)

MACHINES = {"alpha": "192.0.2.1", "beta": "192.0.2.2", "gamma": "192.0.2.3"}
# Every edge of the graph joins two machines, while the leader is on gamma.
HOMES = {"a1": "alpha", "a2": "beta", "a3": "beta", "a4": "alpha"}
SETTLING_TICKS = 150


def require_vxlan(lan):
    done = attempt("ip", "-n", lan.switch, "link", "add", "probe", "type", "vxlan", "id", "1",
                   "dstport", "4789")
    if done.returncode != 0:
        skip(f"an overlay network needs VXLAN, and `ip link add` says: {done.stderr.strip()}")


class Swarm:
    def __init__(self, folder):
        self.folder, self.lan = folder, Lan()
        require_vxlan(self.lan)
        archive = pack_image(folder)
        self.engines = {name: Engine(self.lan, name, address, archive)
                        for name, address in MACHINES.items()}
        self.manager, *workers = self.engines.values()
        self.manager.docker("swarm", "init", "--advertise-addr", self.manager.address)
        token = self.manager.docker("swarm", "join-token", "--quiet", "worker")
        for worker in workers:
            worker.docker("swarm", "join", "--token", token, self.manager.address)

    def deploy(self, name, *settings):
        run(COTRACK, "deploy", SINUSOID, "--to=swarm", f"--name={name}",
            "--out", self.folder / name, *[f"--set={setting}" for setting in settings])
        self.manager.docker("stack", "deploy", "--resolve-image=never",
                            "-c", self.folder / name / "stack.yaml", name)

    def tasks(self, service):
        """Their states, such as Running, the newest first."""
        lines = self.manager.docker("service", "ps", "--format={{.CurrentState}}", service)
        return [line.split()[0] for line in lines.splitlines()]

    def set_availability(self, availability, *machines):
        for machine in machines:
            self.manager.docker("node", "update", "--availability", availability, machine)

    def container(self, machine, node):
        return self.engines[machine].docker(
            "ps", "--quiet", f"--filter=label=com.docker.swarm.service.name=demo_{node}")

    def healthy_tick(self, machine, node, phase):
        line = self.engines[machine].attempt(
            "exec", self.container(machine, node), "cotrack", "health", f"--name={node}",
            "/scenario.yaml", "--key=/run/secrets/key").stdout
        return int(line.split()[-1]) if f": healthy, {phase}" in line else 0

    def await_tracking(self, beyond=0):
        """Until each agent hears a neighbour and tracks, past that tick. Returns the latest."""
        def tick_beyond(node):
            tick = self.healthy_tick(HOMES[node], node, "tracking")
            return tick if tick > beyond else 0
        return max(wait_until(lambda: tick_beyond(node), f"{node} tracks, and hears its neighbour")
                   for node in HOMES)

    def print_logs(self):
        for name, engine in self.engines.items():
            for container in engine.attempt("ps", "--all", "--quiet").stdout.split():
                print(f"On {name}:\n{engine.attempt('logs', '--timestamps', container).stderr}")
        print(self.manager.attempt("stack", "ps", "--no-trunc", "demo").stdout)


def start_with_leader_on_gamma(swarm):
    """The leader has no address, so it may run anywhere. a1 is placed by a label."""
    swarm.manager.docker("node", "update", f"--label-add=cotrack.address={MACHINES['alpha']}",
                         "alpha")
    hosts = {**HOMES, "a1": MACHINES["alpha"]}
    swarm.set_availability("pause", "alpha", "beta")
    swarm.deploy("demo", *[f"agents.{node}.address={host}:700{node[1]}"
                           for node, host in hosts.items()])
    wait_until(lambda: swarm.container("gamma", "leader"), "the leader runs on gamma")
    swarm.set_availability("active", "alpha", "beta")


def start_brief_run_on_beta(swarm):
    """Its leader alone: no machine suits the agents."""
    swarm.deploy("brief", "ticks=10", "leader.address=beta:7000",
                 *[f"agents.{node}.address=nowhere:700{node[1]}" for node in HOMES])


def attach_live_page(swarm):
    folder, engine = swarm.folder / "demo", swarm.manager
    engine.docker(
        "run", "--detach", "--name", "page", "--user", "root", "-p", "127.0.0.1:8080:8080",
        "-e", "RES_OPTIONS=timeout:1",
        "-v", f"{folder}/nodes/watch.page.yaml:/run/secrets/page.yaml",
        "-v", f"{folder}/keys/watch.page.key:/run/secrets/key", IMAGE,
        "cotrack", "watch", "/dev/shm/page.yaml", "--key", "/dev/shm/key", "--listen", "0.0.0.0")
    engine.docker("network", "connect", "demo_links", "page")
    published, machine = engine.docker("port", "page", "8080"), swarm.lan.on(engine.name)
    await_live_page(published, machine)
    engine.run(folder / "tell", "--fault", "{link: a1 -> a3, loss: 1}")
    wait_until(lambda: cut_links(published, machine) == ["a1 -> a3"], "the link is cut")
    engine.run(folder / "tell", "--heal")
    engine.docker("rm", "--force", "page")


def collect(swarm):
    """As docs/swarm.md does. gamma is last, and has the leader's older files."""
    swarm.manager.docker("stack", "rm", "demo")
    results = swarm.folder / "results"
    results.mkdir()
    for engine in swarm.engines.values():
        wait_until(lambda: not engine.docker("ps", "--quiet"), "the nodes have stopped")
        run("sh", "-c", 'docker -H "$1" run --rm -v demo_results:/results "$2" sh -c "tar -c *" |'
            "tar -x --keep-newer-files", "sh", engine.host, IMAGE, cwd=results)
    run(COTRACK, "report", results)
    return results


def assert_undisturbed(trace):
    """It has every tick. Once settled, it is on the reference, -Fv = cos t + sin t."""
    rows = list(csv.DictReader(trace.read_text().splitlines()))
    ticks = [int(row["t"]) for row in rows]
    assert ticks == list(range(ticks[0], ticks[-1] + 1)), trace.name
    for row in rows[SETTLING_TICKS:]:
        t = 0.02 * int(row["t"])
        assert abs(float(row["y1"]) - math.cos(t) - math.sin(t)) <= 1e-7, (trace.name, row)


def drain(folder):
    swarm = Swarm(folder)
    cleanup.push(lambda failure, *_: failure and swarm.print_logs())
    start_with_leader_on_gamma(swarm)
    start_brief_run_on_beta(swarm)
    swarm.await_tracking(swarm.await_tracking() + SETTLING_TICKS)
    assert swarm.manager.docker("exec", swarm.container("alpha", "a1"), "stat", "-c", "%u %a",
                                "/run/secrets/key") == "10001 400"
    first_run = json.loads(swarm.engines["gamma"].volume("demo_results", "leader.json"))["run"]

    swarm.set_availability("drain", "gamma")
    wait_until(lambda: swarm.container("alpha", "leader") or swarm.container("beta", "leader"),
               "the leader has moved")
    assert not swarm.container("gamma", "leader")
    swarm.await_tracking()

    wait_until(lambda: swarm.tasks("brief_leader") == ["Complete"], "the brief run has ended")
    swarm.engines["beta"].stop_daemon()
    swarm.engines["beta"].start_daemon()
    back = swarm.await_tracking()
    attach_live_page(swarm)
    swarm.await_tracking(back + SETTLING_TICKS)
    assert swarm.tasks("brief_leader") == ["Complete"]

    results = collect(swarm)
    summary = assert_optimal_and_tracking(results / "summary.json", SINUSOID)
    restarts = {node: agent["restarts"] for node, agent in summary["agents"].items()}
    assert restarts == {"a1": 0, "a2": 1, "a3": 1, "a4": 0}
    for node in ["leader", *HOMES]:
        result = json.loads((results / f"{node}.json").read_text())
        assert result["run"] == first_run and result["ticks"] > back, node
    for node in ("a1", "a4"):
        assert_undisturbed(results / f"{node}.csv")


main(drain)
