"""Two nodes come back at each other's address, and their names follow only a moment later."""
import socket
import time
import unittest

import zmq
from names import FALSE_ALARM, STALE_S, NamedFleetTest
from ports import split


class AddressSwap(NamedFleetTest):
    def plan_by_name(self, curve):
        self.plan(a1=["leader"], a2=["a1"], late=["leader"])
        self.give_names("leader", *self.scenario["agents"])
        self.secure(curve)

    def check_passing_swap(self, curve):
        self.plan_by_name(curve)
        for name in self.scenario["agents"]:
            self.start_plant(name)
        for name in ["leader", "a1", "a2"]:
            self.start(name)
        self.wait_until("a2 to track", lambda: self.state("a2").get("phase") == "tracking")
        before = len(self.inputs("a1"))
        self.kill("leader")
        self.kill("a2")
        self.swap("leader", "a2")
        for name in ["leader", "a2", "late"]:  # A refusal would end one that is in no run yet.
            self.start(name)
        self.wait_until("late to dial", lambda: self.log("late"))
        time.sleep(STALE_S)
        self.publish_names()
        for name in self.scenario["agents"]:
            self.assertIsNone(self.processes[name].poll(), self.log(name))
            self.wait_for_news(name)
            self.wait_for_inputs(name, 10)
        self.assert_controlled("a1", before)
        self.assertGreater(self.fresh_state("leader")["rejected"], 0)
        for name in self.names:
            self.assertNotRegex(self.log(name), FALSE_ALARM)

    def check_lasting_swap(self, curve, dialer_says, listener_says):
        self.plan_by_name(curve)
        self.swap("leader", "a2")
        self.start_plant("late")
        self.start("a2")
        began = time.monotonic()
        self.assertEqual(self.start("late").wait(30), 2)
        self.assertLess(time.monotonic() - began, 10)
        self.assertIn(dialer_says, self.log("late"))
        self.assertEqual(self.inputs("late"), [])
        self.start("late")
        self.wait_until("a2 to say so", lambda: listener_says in self.log("a2"))

    def test_a_swap_that_passes_raises_no_alarm(self):
        self.check_passing_swap(curve=False)

    def test_a_swap_that_passes_raises_no_alarm_under_curve(self):
        self.check_passing_swap(curve=True)

    def test_a_wrong_address_that_lasts_is_said(self):
        self.check_lasting_swap(False, "has for leader is that of a2", "scenario mismatch")

    def test_a_wrong_key_that_lasts_is_said(self):
        self.check_lasting_swap(True, "key or security mismatch", "key mismatch")

    def test_a_hang_up_in_the_handshake_is_said_unless_a_client_with_a_key_calls_back(self):
        self.plan()
        self.secure(curve=True)
        self.start("leader")
        self.wait_until("the leader", lambda: self.state("leader"))
        address = self.node("leader")["address"]

        def hang_up():
            with socket.create_connection(split(address)) as call:
                call.recv(1)
        with zmq.Context() as context, context.socket(zmq.DEALER) as client:
            client.curve_publickey, client.curve_secretkey = zmq.curve_keypair()
            client.curve_serverkey = self.node("a1")["key"].encode()  # It is after another node.
            hang_up()
            client.connect(f"tcp://{address}")
            self.wait_until("a wrong key", lambda: "wrong public key" in self.log("leader"))
        self.assertNotIn("hung up", self.log("leader"))

        self.kill("leader")
        self.start("leader")
        self.wait_until("the leader", lambda: self.state("leader")["restarts"])
        hang_up()
        self.wait_until("the leader to say so", lambda: "hung up" in self.log("leader"))


if __name__ == "__main__":
    unittest.main()
