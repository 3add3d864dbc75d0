"""Whoever dials an ephemeral port while it is closed must leave it to its owner."""
import contextlib
import json
import signal
import socket
import time
import unittest

from fleet import PROGRAMS
from namespaces import IsolatedFleetTest
from ports import ESTABLISHED, LISTENING, self_connections, sockets

PORTS = range(40000, 40016)
PORT = 40004  # The kernel tries the even ones first.
DIALLING_S = 3  # Some thirty attempts, each of which had one chance in eight.
LEADER = "0100007F:1B58"  # As /proc/net/tcp writes it.


class SelfConnection(IsolatedFleetTest):
    def setUp(self):
        super().setUp()
        self.plan()
        self.node("leader")["address"] = "127.0.0.1:7000"
        self.node("a1")["address"] = "127.0.0.1:7001"
        self.node("a1")["plant"]["endpoint"] = "tcp://127.0.0.1:7002"
        self.enterContext(self.ephemeral_ports(PORTS))

    def let_it_dial_then_start_the_owner(self):
        until = time.monotonic() + DIALLING_S
        while time.monotonic() < until:
            self.assertEqual(self_connections(), [])
            time.sleep(0.02)
        self.start_all()
        self.wait_for_inputs("a1", 10)

    def start_agent(self):
        self.start("a1")
        self.wait_until("a1 to dial", lambda: self.log("a1"))

    def test_a_neighbour_can_listen(self):
        self.node("leader")["address"] = f"127.0.0.1:{PORT}"
        self.start_agent()
        self.let_it_dial_then_start_the_owner()

    def test_a_neighbour_can_listen_under_curve_on_ipv6(self):
        self.node("leader")["address"] = f"[::1]:{PORT}"
        self.secure(True)
        self.start_agent()
        self.let_it_dial_then_start_the_owner()

    def test_a_plant_can_listen(self):
        self.node("a1")["plant"]["endpoint"] = f"tcp://localhost:{PORT}"
        self.start("leader")
        self.start_agent()
        self.let_it_dial_then_start_the_owner()

    def test_a_plant_can_listen_on_a_port_that_another_connection_comes_from(self):
        self.start_all()
        self.kill("a1.plant")
        port = next(int(row[1][-4:], 16) for row in sockets() if row[2:4] == [LEADER, ESTABLISHED])
        self.node("a1")["plant"]["endpoint"] = f"tcp://127.0.0.1:{port}"
        self.start_plant("a1")
        wanted = [f"0100007F:{port:04X}", LISTENING]
        self.wait_until("the plant to listen", lambda: wanted in [row[1:4:2] for row in sockets()])

    def test_a_dialer_whose_source_port_is_taken_finds_another(self):
        self.start_agent()
        self.processes["a1"].send_signal(signal.SIGSTOP)
        for port in PORTS:
            with contextlib.suppress(OSError):
                self.addCleanup(socket.create_server(("127.0.0.1", port)).close)
        self.enterContext(self.ephemeral_ports(range(41000, 42000)))
        self.processes["a1"].send_signal(signal.SIGCONT)
        self.start_all()
        self.wait_for_inputs("a1", 10)

    def test_a_watched_node_can_listen(self):
        self.node("a1")["address"] = f"127.0.0.1:{PORT}"
        (self.folder / "watched.yaml").write_text(json.dumps(self.scenario))
        self.spawn("watch", [PROGRAMS / "cotrack", "watch", "watched.yaml", "--port", "8080"])
        self.wait_until("the page", lambda: "8080" in self.log("watch"))
        self.let_it_dial_then_start_the_owner()


if __name__ == "__main__":
    unittest.main()
