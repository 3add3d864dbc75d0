"""A Compose fleet is steered by its `tell` script, and by a live page that was given controls."""

import json
import re
import shutil

from engines import Engine, Project, pack_image
from lan import Lan
from support import DEMO, await_live_page, cut_links, fetch, live_state, main, wait_until

NODES = ("leader", "a1", "a2", "a3", "a4")
CUT = json.dumps({"fault": "{link: a2 -> a4, loss: 1}"})


def steering(folder):
    lan = Lan()
    engine = Engine(lan, "alpha", "192.0.2.1", pack_image(folder))
    machine = lan.on(engine.name)
    shutil.copy(DEMO, engine.folder / "scenario.yaml")

    def start(*options):
        project = Project(engine, "fleet", options=options)
        project.compose("up", "-d")
        page = engine.docker("port", project.container("watch"), "8080")
        await_live_page(page, machine)
        return project, page

    def lives(project):
        return [(project.container(node), project.state(node)["StartedAt"]) for node in NODES]

    def holds_operators_key(project, service):
        return "operator" in str(engine.inspect(project.container(service))["Mounts"])

    project, page = start()
    before = lives(project)
    assert not any(holds_operators_key(project, service) for service in (*NODES, "watch"))
    assert fetch(page, "/command", machine, CUT)[0] == 405

    def dropped():
        return [node["links"][0]["dropped"] for node in live_state(page, machine)["nodes"][1:]]
    assert dropped() == [0, 0, 0, 0]
    project.tell("--fault", "{link: a1 -> a3, loss: 0.5}")
    wait_until(lambda: dropped()[2] > 10, "a3 loses messages")
    assert [count > 0 for count in dropped()] == [False, False, True, False]
    project.tell("--fault", "{link: a3 -> a1, loss: 0.5}", status=2)

    project, page = start("--control")
    assert [service for service in (*NODES, "watch")
            if holds_operators_key(project, service)] == ["watch"]
    watch = project.container("watch")
    token = re.search(r"#token=(\w+)", engine.attempt("logs", watch).stderr)[1]
    # Other containers reach the page at its own address, and not through the published port.
    inner = engine.inspect(watch)["NetworkSettings"]["Networks"]["fleet_default"]["IPAddress"]
    for address in (page, f"{inner}:8080"):
        assert fetch(address, "/command", machine, CUT)[0] == 403
    assert cut_links(page, machine) == []
    assert fetch(page, "/command", machine, CUT, token)[0] == 200
    wait_until(lambda: dropped()[3] > 10, "a4 loses messages")
    project.tell("--heal")
    wait_until(lambda: live_state(page, machine)["told"] == [], "both faults are healed")
    assert lives(project) == before


main(steering)
