"""A fleet in a network namespace of the test's own, which has no name and no route out."""
import contextlib
import ctypes
import os
import subprocess
from pathlib import Path

import zmq
from fleet import FleetTest

CLONE_NEWNET = 0x40000000
LIBC = ctypes.CDLL(None, use_errno=True)


def ip(*commands):
    subprocess.run(["ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)


class IsolatedFleetTest(FleetTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(LIBC.setns, self.open_namespace(), CLONE_NEWNET)
        self.enter_new_namespace()

    def open_namespace(self):
        namespace = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
        self.addCleanup(os.close, namespace)
        return namespace

    def enter_new_namespace(self):
        if LIBC.unshare(CLONE_NEWNET) != 0:
            cause = os.strerror(ctypes.get_errno())
            self.skipTest(f"cannot make a network namespace ({cause}): this test needs root")
        ip("link set dev lo up")

    @contextlib.contextmanager
    def sysctl(self, name, value):
        """Changes one of the namespace's IPv4 settings for a while."""
        path = Path("/proc/sys/net/ipv4", name)
        before = path.read_text()
        path.write_text(str(value))
        try:
            yield
        finally:
            path.write_text(before)

    def ephemeral_ports(self, ports):
        return self.sysctl("ip_local_port_range", f"{ports[0]} {ports[-1]}")

    def node(self, name):
        return self.scenario["leader"] if name == "leader" else self.scenario["agents"][name]

    def make_key(self, name):
        """Writes NAME.key, and returns the public key."""
        public, secret = (key.decode() for key in zmq.curve_keypair())
        path = self.folder / f"{name}.key"
        path.touch(0o600)
        path.write_text(f'curve\n    public-key = "{public}"\n    secret-key = "{secret}"\n')
        return public

    def secure(self, curve):
        self.scenario["network"]["security"] = "curve" if curve else "none"
        for name in ["leader", *self.scenario["agents"]] if curve else []:
            self.node(name)["key"] = self.make_key(name)

    def start(self, name, prefix=(), **options):
        if "key" in self.node(name):
            prefix = [*prefix, "sh", "-c", f'exec "$@" --key {name}.key', "sh"]
        return super().start(name, prefix, **options)

    def newest_heard(self, name):
        """The tick of the latest state from the first node that it hears, or -1."""
        links = self.state(name).get("links")
        return links[0]["newest"] or -1 if links else -1

    def wait_for_news(self, name):
        """Waits until it hears of a tick that was still to come."""
        tick = self.state(name).get("ticks", 0) + 25
        self.wait_until(f"{name} to hear news", lambda: self.newest_heard(name) > tick)
