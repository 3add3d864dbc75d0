"""Machines for a test: network namespaces on a bridge, with no route to anywhere else."""

import contextlib
import os
import signal

from support import attempt, cleanup, finally_run, require, require_root, run, skip, unique_name


class Lan:
    def __init__(self):
        require_root()
        require("ip")
        self.name = unique_name()
        self.switch = self.add_namespace("switch")
        run("ip", "-n", self.switch, "link", "add", "lan", "up", "type", "bridge")

    def namespace(self, machine):
        return f"{self.name}-{machine}"

    def add_namespace(self, machine):
        namespace = self.namespace(machine)
        if attempt("ip", "netns", "add", namespace).returncode != 0:
            skip("network namespaces cannot be made here")
        finally_run("ip", "netns", "delete", namespace)
        cleanup.callback(self.end_processes, machine)
        return namespace

    def connect(self, machine, address):
        own = self.add_namespace(machine)
        run("ip", "-n", self.switch, "link", "add", machine, "type", "veth",
            "peer", "lan", "netns", own)
        run("ip", "-n", self.switch, "link", "set", machine, "master", "lan", "up")
        run("ip", "-n", own, "address", "add", f"{address}/24", "dev", "lan")
        for device in ("lo", "lan"):
            run("ip", "-n", own, "link", "set", device, "up")

    def on(self, machine, *argv):
        """The command line that runs `argv` with that machine's network."""
        return ["nsenter", f"--net=/run/netns/{self.namespace(machine)}", *argv]

    def processes(self, machine):
        return [int(pid) for pid in run("ip", "netns", "pids", self.namespace(machine)).split()]

    def end_processes(self, machine):
        for pid in self.processes(machine):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
