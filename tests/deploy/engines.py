"""Docker engines of a test's own, which it may stop and cut off. The machine's is not used."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

from support import (BUILD, COTRACK, SOURCE, attempt, cleanup, compose_program, require, run, skip,
                     wait_until)

IMAGE = "cotrack"

# Process 1 of a machine. It reaps orphans until its input closes, as it does even if the test is
# killed. The kernel then ends every process of the machine, and drops its mounts.
INIT = """
    hostname "$1"
    mount -t tmpfs tmpfs /run
    [ ! -d /etc/docker ] || mount -t tmpfs tmpfs /etc/docker
    echo up
    cat
"""


def pack_image(folder):
    """What deploy/Dockerfile makes, cut down to the built programs and the tools that the
    deployments call. It takes seconds. Returns the archive."""
    root = folder / "image"
    tools = ["sh", "bash", "dd", "grep", "head", "id", "setpriv", "sleep", "stat", "tar"]
    programs = [shutil.which(tool) for tool in tools] + [
        BUILD / "bin" / name for name in ("cotrack", "cotrack-agent", "cotrack-leader")]
    files = {f"bin/{Path(program).name}": program for program in programs}
    files["bin/cotrack-entrypoint"] = SOURCE / "deploy/entrypoint"
    for library in re.findall(r"(/\S+) \(0x", run("ldd", *programs)):
        # With no ld.so.cache, the loader looks only in its standard folders.
        files[library[1:] if "/ld-" in library else f"lib/{Path(library).name}"] = library
    for target, source in files.items():
        (root / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, root / target)
    for name in ("etc", "results"):
        (root / name).mkdir()
    (root / "etc/passwd").write_text("root:x:0:0::/:\ncotrack:x:10001:10001::/results:\n")
    (root / "etc/group").write_text("root:x:0:\ncotrack:x:10001:\n")
    run("chmod", "-R", "a+rX", root)
    shutil.chown(root / "results", 10001, 10001)
    run("tar", "-C", root, "-cf", folder / "image.tar", ".")
    return folder / "image.tar"


def image_settings():
    last_stage = (SOURCE / "deploy/Dockerfile").read_text().rpartition("\nFROM ")[2]
    return [f"--change={line}" for line in last_stage.splitlines()
            if line.startswith(("USER ", "WORKDIR ", "ENTRYPOINT "))]


class Engine:
    """A machine on `lan` with its own dockerd, containerd, /run and data, and cotrack's image."""

    def __init__(self, lan, name, address, archive):
        require("docker", "dockerd", "unshare", "nsenter")
        self.lan, self.name, self.address = lan, name, address
        self.folder = archive.parent / name
        self.folder.mkdir()
        self.host = f"unix://{self.folder}/docker.sock"
        self.cgroup = lan.namespace(name)
        self.machine = self.daemon = None
        lan.connect(name, address)
        cleanup.callback(self.remove_cgroups)
        cleanup.callback(self.power_off)
        self.power_on()
        self.docker("import", *image_settings(), archive, IMAGE)

    def power_on(self):
        self.machine = subprocess.Popen(
            self.lan.on(self.name, "unshare", "--mount", "--uts", "--pid", "--fork", "--mount-proc",
                        "sh", "-ec", INIT, "sh", self.name),
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
        if not self.machine.stdout.readline():
            skip("process and mount namespaces cannot be made here")
        self.start_daemon()

    def power_off(self):
        """As a power cut: no process has a say."""
        if self.machine:
            self.machine.communicate()
        if self.daemon:
            self.daemon.wait()
        self.machine = self.daemon = None

    def inside(self, *argv):
        own = f"/proc/{self.machine.pid}/ns"
        return ["nsenter", f"--net={own}/net", f"--mount={own}/mnt", f"--uts={own}/uts",
                f"--pid={own}/pid_for_children", *map(str, argv)]

    def start_daemon(self):
        log = self.folder / "dockerd.log"
        with log.open("a") as output:
            self.daemon = subprocess.Popen(
                self.inside("dockerd", f"--host={self.host}", f"--data-root={self.folder}/data",
                            "--exec-root=/run/docker", "--pidfile=/run/docker.pid",
                            "--exec-opt=native.cgroupdriver=cgroupfs",
                            f"--cgroup-parent=/{self.cgroup}"),
                stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True)

        def answers():
            assert self.daemon.poll() is None, f"dockerd has ended:\n{log.read_text()[-3000:]}"
            return self.attempt("version").returncode == 0
        wait_until(answers, f"{self.name}'s engine answers")

    def stop_daemon(self):
        """As `systemctl stop docker`, or an orderly shutdown."""
        run(*self.inside("sh", "-c", 'kill "$(cat /run/docker.pid)"'))
        self.daemon.wait()

    def remove_cgroups(self):
        root = Path("/sys/fs/cgroup")
        for group in [*root.glob(self.cgroup), *root.glob(f"*/{self.cgroup}")]:
            attempt("find", group, "-depth", "-type", "d", "-delete")

    def run(self, *argv, **options):
        """A program that calls Docker itself."""
        return run(*argv, env={**os.environ, "DOCKER_HOST": self.host, "COTRACK_WATCH_PORT": "0"},
                   **options)

    def docker(self, *words, **options):
        return run("docker", "--host", self.host, *words, **options)

    def attempt(self, *words):
        return attempt("docker", "--host", self.host, *words)

    def inspect(self, name):
        return json.loads(self.docker("inspect", name))[0]

    def volume(self, name, file):
        """The text of a file in that volume, or None. The daemon need not run."""
        path = self.folder / "data/volumes" / name / "_data" / file
        return path.read_text() if path.exists() else None


class Project:
    """The engine's scenario.yaml, deployed to Compose."""

    def __init__(self, engine, name, *settings, options=()):
        self.engine, self.name, self.folder = engine, name, engine.folder / name
        run(COTRACK, "deploy", engine.folder / "scenario.yaml", "--to=compose", f"--name={name}",
            "--out", self.folder, *options, *[f"--set={setting}" for setting in settings])

    def compose(self, *words):
        return self.engine.run(*compose_program(), *words, cwd=self.folder)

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

    def tell(self, *words, **options):
        return self.engine.run(self.folder / "tell", *words, **options)
