import os
import shlex
import shutil
import signal
import subprocess

from lan import Lan
from support import (BUILD, COTRACK, PAPER, SINUSOID, assert_optimal_and_tracking,
                     assert_paper_result, attempt, main, require, run, wait_until)

# The first is where the operator sits. The addresses exist only among the test's namespaces.
MACHINES = {"desk": "192.0.2.1", "alpha": "192.0.2.2", "beta": "192.0.2.3", "gamma": "192.0.2.4"}
ADDRESSES = ["--set=leader.address=alpha:7000", "--set=agents.a1.address=beta:7000",
             "--set=agents.a2.address=192.0.2.4:7000", "--set=agents.a3.address=192.0.2.4:7001",
             "--set=agents.a4.address=alpha:7001"]
USER_ID = 4242

# Gives a command the rack's own users and host names, and a /home of its machine's own.
WITH_OWN_FILES = """
    for file in passwd hosts nsswitch.conf; do mount --bind "$1/$file" "/etc/$file"; done
    mount --bind "$1/$2" /home && shift 2 && exec "$@"
"""


def login_script():
    """Runs what ssh asks for with the caller's BLAS settings, on which the last bits depend."""
    exports = [f"export {name}={shlex.quote(value)}\n" for name, value in os.environ.items()
               if name.startswith("OPENBLAS_")]
    return "".join(exports) + 'eval "$SSH_ORIGINAL_COMMAND"\n'


class Rack:
    """Machines on a LAN, each but the desk with an ssh server and cotrack."""

    def __init__(self, folder):
        self.folder, self.lan = folder, Lan()
        (folder / "passwd").write_text(
            f"root:x:0:0::/root:/bin/sh\nrobot:x:{USER_ID}:{USER_ID}::/home/robot:/bin/sh\n")
        (folder / "hosts").write_text("".join(f"{ip} {host}\n" for host, ip in MACHINES.items()))
        (folder / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
        run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / "identity")
        run("dropbearkey", "-t", "ed25519", "-f", folder / "server.key")
        for machine, address in MACHINES.items():
            self.lan.connect(machine, address)
            (folder / machine).mkdir()
            if machine != "desk":
                self.serve(machine)
        os.environ["PATH"] = f"{COTRACK.parent}:{os.environ['PATH']}"
        os.environ["COTRACK_SSH"] = (
            f"ssh -F none -l robot -i '{folder}/identity' -o BatchMode=yes -o IdentitiesOnly=yes "
            f"-o LogLevel=error -o ConnectionAttempts=20 -o StrictHostKeyChecking=accept-new "
            f"-o UserKnownHostsFile='{folder}/known_hosts'")

    def serve(self, machine):
        home = self.folder / machine / "robot"
        (home / ".ssh").mkdir(parents=True, mode=0o700)
        (home / ".ssh/login").write_text(login_script())
        (home / ".ssh/authorized_keys").write_text(
            'command=". .ssh/login" ' + (self.folder / "identity.pub").read_text())
        shutil.copytree(BUILD / "bin", home / ".local/bin")
        run("chown", "-R", f"{USER_ID}:{USER_ID}", home)
        run("chmod", "-R", "go-w", home)
        # Its key is read anew for each client, from wherever /home does not hide it.
        shutil.copy(self.folder / "server.key", self.folder / machine)
        subprocess.Popen(self.on(machine, "dropbear", "-F", "-E", "-s", "-r", "/home/server.key",
                                 "-P", "/home/server.pid"), stderr=subprocess.DEVNULL)

    def on(self, machine, *argv):
        return self.lan.on(machine, "unshare", "--mount", "sh", "-ec", WITH_OWN_FILES, "sh",
                           self.folder, machine, *argv)

    def from_desk(self, *argv):
        return self.lan.on("desk", "unshare", "--mount", "sh", "-ec",
                           'mount --bind "$1" /etc/hosts && shift && exec "$@"', "sh",
                           self.folder / "hosts", *argv)


def fleet(folder):
    require("ssh", "dropbear")
    rack = Rack(folder)

    def script(*words):
        return rack.from_desk(folder / "out dir/fleet", *words)

    def deploy(scenario, *options):
        run(COTRACK, "deploy", scenario, "--to", "hosts", "--name", "rack", "--out", "out dir",
            *ADDRESSES, *options, cwd=folder)

    # Lockstep, to its end.
    deploy(PAPER, "--set=network.timeout_s=120")
    assert "run fleet copy" in attempt(*script("start")).stderr
    run(*script("copy"))
    remote = folder / "beta/robot/cotrack/rack/beta"
    assert [key.name for key in (folder / "beta").rglob("cotrack/**/*.key")] == ["a1.key"]
    assert (remote / "a1.key").stat().st_mode & 0o777 == 0o600
    assert run(*script("start")).count("started without systemd") == 5
    run(*script("wait"))
    run(*script("collect", folder / "lockstep"))
    assert_paper_result(folder / "lockstep/summary.json")
    assert "security: curve" in (folder / "lockstep/a1.scenario.yaml").read_text()
    run(COTRACK, "simulate", PAPER, "--out", folder / "simulated")
    for trace in ("leader.csv", "a1.csv", "a2.csv", "a3.csv", "a4.csv"):
        assert (folder / "lockstep" / trace).read_bytes() == (
            folder / "simulated" / trace).read_bytes()
    run(*script("collect", folder / "simulated"), status=2)  # Not over another run's files.

    # Real time, through a crash, until stopped.
    def status():
        return attempt(*script("status")).stdout

    def all_track():
        return status().count("healthy, tracking") == 4

    def a1_tick():
        line = next(line for line in status().splitlines() if line.startswith("a1:"))
        return int(line.split()[-1]) if ": healthy" in line else 0

    deploy(SINUSOID, "--set=ticks=null")
    run(*script("copy"))
    run(*script("start"))
    wait_until(all_track, "every agent tracks")
    assert run(*script("start")).count("already running") == 5
    wait_until(lambda: '"tracking"' in (remote / "results/a1.state").read_text(), "a1 has saved")
    agent = next(pid for pid in rack.lan.processes("beta")
                 if attempt("cat", f"/proc/{pid}/comm").stdout == "cotrack-agent\n")
    os.kill(agent, signal.SIGKILL)
    settled = wait_until(a1_tick, "a1 is back") + 150
    wait_until(lambda: a1_tick() >= settled, "a1's plant has settled")
    run(*script("status"))
    assert run(*script("stop")).count("stopped") == 5
    assert run(*script("status"), status=1).count("not running") == 5
    assert "== a1\na1: " in run(*script("logs"))
    run(*script("collect", folder / "realtime"))
    summary = assert_optimal_and_tracking(folder / "realtime/summary.json", SINUSOID)
    assert summary["agents"]["a1"]["restarts"] == 1


def units(folder):
    require("systemd-analyze")
    for scenario in (PAPER, SINUSOID):
        out = folder / scenario.stem
        run(COTRACK, "deploy", scenario, "--to", "hosts", "--out", out, *ADDRESSES,
            "--set=agents.a1.address='[2001:db8::1]:7000'", "--set=title='100% $x \\'")
        services = sorted(out.glob("hosts/*/*.service"))
        assert len(services) == 5
        done = attempt("systemd-analyze", "--user", "--man=no", "verify", *services,
                       env={**os.environ, "XDG_RUNTIME_DIR": str(folder)})
        assert done.returncode == 0 and "cotrack" not in done.stderr, done.stderr


main(fleet, units)
