import socket

from support import (COTRACK, DEMO, assert_optimal_and_tracking, attempt, await_live_page, cleanup,
                     finally_run, inspect, main, require_images, run, skip, unique_name, wait_until)

NODES = ["leader", "a1", "a2", "a3", "a4"]


def begin_swarm():
    if run("docker", "info", "--format", "{{.Swarm.LocalNodeState}}") != "inactive":
        skip("this engine is already in a swarm, which the test leaves alone")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    had_bridge = attempt("docker", "network", "inspect", "docker_gwbridge").returncode == 0
    run("docker", "swarm", "init", "--listen-addr", address, "--advertise-addr", address)
    if not had_bridge:
        finally_run("docker", "network", "rm", "docker_gwbridge")
    finally_run("docker", "swarm", "leave", "--force")


def remove_stack(name):
    attempt("docker", "stack", "rm", name)

    def volume_is_gone():
        attempt("docker", "volume", "rm", f"{name}_results")
        return attempt("docker", "volume", "inspect", f"{name}_results").returncode != 0
    wait_until(volume_is_gone, "the stack's containers and volume are gone")


def attach_live_page(folder, stack, image):
    page = f"{stack}-page"
    finally_run("docker", "rm", "--force", page)
    run("docker", "run", "--detach", "--name", page, "--user", "root", "--dns", "127.0.0.1",
        "-p", "127.0.0.1::8080", "-v", f"{folder}/nodes/watch.page.yaml:/run/secrets/page.yaml",
        "-v", f"{folder}/keys/watch.page.key:/run/secrets/key", image,
        "cotrack", "watch", "/dev/shm/page.yaml", "--key", "/dev/shm/key", "--listen", "0.0.0.0")
    run("docker", "network", "connect", f"{stack}_links", page)
    await_live_page(page)
    run("docker", "rm", "--force", page)


def swarm(folder):
    image, name = require_images()[1], unique_name()
    begin_swarm()
    machine = inspect(run("docker", "info", "--format", "{{.Swarm.NodeID}}"))
    run("docker", "node", "update", "--label-add", "cotrack.address=192.0.2.1", machine["ID"])
    # Addresses only place the nodes: nothing dials them.
    run(COTRACK, "deploy", DEMO, "--to", "swarm", "--name", name, "--image", image, "--out", folder,
        "--set", f"leader.address={machine['Description']['Hostname']}:7000",
        "--set", "agents.a1.address=192.0.2.1:7000")
    cleanup.callback(remove_stack, name)
    run("docker", "stack", "deploy", "--resolve-image", "never", "-c", folder / "stack.yaml", name)

    def container(node):
        return run("docker", "ps", "-q", "--filter",
                   f"label=com.docker.swarm.service.name={name}_{node}")

    def tick_if_tracking(node):
        line = attempt("docker", "exec", container(node), "cotrack", "health", f"--name={node}",
                       "/scenario.yaml", "--key=/run/secrets/key").stdout
        return int(line.split()[-1]) if ": healthy, tracking" in line else 0

    def await_tracking():
        return max(wait_until(lambda: tick_if_tracking(node), f"{node} tracks")
                   for node in NODES[1:])

    await_tracking()
    placement = inspect(f"{name}_a1")["Spec"]["TaskTemplate"]["Placement"]
    assert placement["Constraints"] == ["node.labels.cotrack.address == 192.0.2.1"]
    assert run("docker", "exec", container("a1"), "stat", "-c", "%u %a", "/run/secrets/key") == (
        "10001 400")

    killed = container("a2")
    run("docker", "kill", killed)
    wait_until(lambda: container("a2") not in ("", killed), "Swarm replaces a2")
    attach_live_page(folder, name, image)
    settled = await_tracking() + 150
    wait_until(lambda: tick_if_tracking("a2") >= settled, "a2's plant has settled")

    run("docker", "stack", "rm", name)
    wait_until(lambda: not any(container(node) for node in NODES), "the nodes have stopped")
    run("sh", "-c", 'docker run --rm --network none -v "$1_results:/results" "$2" '
        "tar -C / -c results | tar -x", "sh", name, image, cwd=folder)
    run(COTRACK, "report", folder / "results")
    summary = assert_optimal_and_tracking(folder / "results/summary.json", DEMO)
    assert summary["agents"]["a2"]["restarts"] == 1


main(swarm)
