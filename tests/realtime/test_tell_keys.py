"""Only the operator's key can give a fleet an order, and an order acts once."""
import re
import struct
import unittest

import zmq

from fleet import PROGRAMS
from told_fleet import CUT, NODES, ToldFleetTest

ORDER, RELAY = 9, 12  # As proto/link.proto numbers them.


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def whole(number, value):
    return varint(number << 3) + varint(value)


def fixed(number, value):
    return varint(number << 3 | 1) + struct.pack("<Q", value)


def nested(number, body):
    return varint(number << 3 | 2) + varint(len(body)) + body


class Keys(ToldFleetTest):
    def order(self, text=CUT, number=1, ahead=100000, signature=bytes(64)):
        leader = self.state("leader")
        return (fixed(1, int(leader["run"], 16)) + fixed(2, 7) + whole(3, number)
                + whole(4, leader["ticks"] + ahead) + nested(6, text.encode())
                + nested(7, signature))

    def key(self, owner, half):
        text = (self.folder / f"deployment/keys/{owner}.key").read_text()
        return re.search(half + '-key = "(.*)"', text)[1].encode()

    def connect(self, name, owner=None):
        """To one of this test's nodes, under the key of `owner`."""
        context = zmq.Context()
        self.addCleanup(context.destroy, 0)
        socket = context.socket(zmq.DEALER)
        self.addCleanup(socket.close, 0)
        if owner:
            socket.curve_publickey = self.key(owner, "public")
            socket.curve_secretkey = self.key(owner, "secret")
            socket.curve_serverkey = self.key(name, "public")
        node = self.scenario["agents"].get(name, self.scenario["leader"])
        socket.connect("tcp://" + node["address"])
        return socket

    def send_until(self, socket, sender, body, condition):
        def done():
            socket.send(whole(1, 1) + nested(2, sender.encode()) + fixed(3, 1) + body)
            return condition()
        self.wait_until("the message to be answered", done)

    def assert_ruled(self, socket, order, reason):
        self.send_until(socket, "", nested(ORDER, order), lambda: socket.poll(50))
        self.assertIn(reason, socket.recv())

    def assert_nothing_told(self):
        self.run_on()
        self.assertEqual([self.orders(name) for name in NODES], [[], [], []])

    def start_deployed(self):
        self.write_scenario()
        self.assertEqual(self.cotrack("deploy", self.file, "--to", "hosts").returncode, 0)
        for name in NODES:
            files = f"deployment/hosts/127.0.0.1/{name}"
            program = ["cotrack-leader"] if name == "leader" else ["cotrack-agent", "--name", name]
            self.spawn(name, [PROGRAMS / program[0], *program[1:], f"{files}.yaml",
                              "--key", f"{files}.key", "--out", self.out])
        self.pass_tick(1)

    def test_no_other_key_gives_or_relays_an_order(self):
        self.start_deployed()
        self.file = "deployment/nodes/watch.page.yaml"
        self.assert_refused("needs the operator's key", "--fault", CUT)
        for owner in ("watch.page", "a1", "leader"):
            self.assert_refused("not the operator's key", "--fault", CUT,
                                "--key", f"deployment/keys/{owner}.key")
            self.assert_ruled(self.connect("leader", owner), self.order(), b"only the operator's")
        for name, neighbour in (("leader", "a1"), ("a1", "leader"), ("a2", "a1")):
            self.send_until(
                self.connect(name, neighbour), neighbour, nested(RELAY, nested(1, self.order())),
                lambda: any("signature" in e["text"] for e in self.events(name, "refused")))
        self.assert_nothing_told()

        self.file = "fleet.yaml"
        self.tell("--fault", CUT, "--key", "deployment/keys/tell.operator.key")
        self.wait_until("a2 to drop states", lambda: self.link("a2")["dropped"] > 0)
        # A signature is good for its own order only.
        signature = bytes.fromhex(self.orders("a2")[0]["signature"])
        forged = nested(RELAY, nested(1, self.order(number=2, signature=signature)))
        refusals = len(self.events("a2", "refused"))
        self.send_until(self.connect("a2", "a1"), "a1", forged,
                        lambda: len(self.events("a2", "refused")) > refusals)
        self.assertEqual(len(self.orders("a2")), 1)
        self.tell("--heal", "--out", "deployment")

    def test_a_deployment_from_before_gains_the_key_and_keeps_its_own(self):
        self.write_scenario()
        self.cotrack("deploy", self.file, "--to", "hosts")
        (self.folder / "deployment/keys/tell.operator.key").unlink()
        self.assertIn("1 new, 4 kept", self.cotrack("deploy", self.file, "--to", "hosts").stdout)
        self.assertIn("0 new, 5 kept", self.cotrack("deploy", self.file, "--to", "hosts").stdout)

    def test_a_repeated_order_acts_once_and_none_reads_a_file(self):
        self.start_nodes()
        (self.folder / "wifi.csv").write_text("delay\n1\n")
        self.assert_ruled(self.connect("leader"),
                          self.order("{link: all, replay: {file: wifi.csv}}"), b"no file can be")
        self.assert_ruled(self.connect("leader"), self.order(ahead=0), b"too late")
        self.assert_ruled(self.connect("a1"), self.order(), b"orders go to the leader")
        self.assert_nothing_told()
        for number in (1, 1, 2):
            order = self.order(number=number, ahead=100000 * number + 1000)
            self.assert_ruled(self.connect("leader"), order, whole(2, 1) + whole(3, 1))
        self.run_on()
        self.assertEqual([len(self.orders(name)) for name in NODES], [1, 1, 1])

    def test_off_loopback_a_fleet_without_keys_takes_no_orders(self):
        # An agent's `bind` is enough to expose the fleet, and nobody uses it while a2 is down.
        self.scenario["network"]["security"] = "none"
        self.scenario["agents"]["a2"]["bind"] = "0.0.0.0:7000"
        self.write_scenario()
        self.start("leader")
        self.pass_tick(1, ["leader"])
        self.assert_refused("`security: none` takes no orders", "--heal")
        self.assert_ruled(self.connect("leader"), self.order(), b"`security: none`")


if __name__ == "__main__":
    unittest.main()
