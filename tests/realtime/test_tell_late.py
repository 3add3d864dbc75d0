"""Orders that reach a node after their tick, and a run that has all the orders that it takes."""
import json
import math
import unittest

from told_fleet import CUT, NODES, ToldFleetTest

MAX_ORDERS = 1000


class Late(ToldFleetTest):
    def test_an_agent_that_was_cut_off_applies_a_fault_late_and_the_report_warns(self):
        self.start_nodes()
        self.kill("a1")
        self.tell("--leader", "{F: [-2, 0]}")  # No agent applies this one, so it is never late.
        cut = self.tell("--fault", CUT)
        self.pass_tick(cut + 5, ["leader", "a2"])
        self.assertEqual(self.orders("a2"), [])
        self.start("a1")
        self.wait_until("a2 to drop states", lambda: self.link("a2")["dropped"] > 0)
        [event] = self.events("a2", "told_late")
        self.assertGreater(event["tick"], cut + 4)
        self.assertIn(f"order 2, which was for tick {cut}", event["text"])

        self.kill("a2")
        self.start("a2")
        self.run_on()
        self.assertEqual(self.events("a2", "told_late"), [event])
        warnings = self.stop_and_report()
        self.assertIn("a2 learned of an order after its tick", warnings)
        self.assertNotIn("leader learned", warnings)
        self.assertIn(f"from: {cut}", (self.out / "scenario.yaml").read_text())

    def test_a_leader_that_lost_an_order_returns_to_the_reference_that_was_told(self):
        self.start_nodes()
        before = self.state("leader")
        faster = self.tell("--leader", "{E: [0 0.2; -0.2 0]}")
        self.wait_until("a1 to save the order", lambda: self.orders("a1"))
        self.pass_tick(faster)
        for name in NODES:
            self.kill(name)
        self.write_state("leader", before)
        self.start("leader")
        self.pass_tick(self.state("a1")["ticks"] + 5, ["leader"])
        self.start("a1")
        self.wait_until("the leader to learn of it", lambda: self.events("leader", "told_late"))
        late = self.events("leader", "told_late")[0]["tick"]
        self.pass_tick(late + 5, ["leader"])
        self.stop("leader")

        reference = self.reference()
        self.assertAlmostEqual(reference[late - 1], math.cos(0.1 * (late - 1)), 9)
        for tick in range(late + 1, len(reference)):
            self.assertAlmostEqual(reference[tick], math.cos(0.1 * (2 * tick - faster)), 9)

    def test_the_last_order_reaches_every_node_and_the_next_is_refused(self):
        self.start_nodes()
        for name in NODES:
            self.kill(name)
        earlier = [{"at": number, "id": f"{number:016x}", "kind": "fault",
                    "text": "{link: all, loss: 0.0001}"} for number in range(1, MAX_ORDERS)]
        self.write_state("leader", self.state("leader") | {"told": {"orders": earlier}})
        self.start_nodes()
        self.tell("--fault", CUT)
        self.assert_refused("a run takes 1000 orders at most", "--heal")
        self.wait_until("a2 to have them all", lambda: len(self.orders("a2")) == MAX_ORDERS)
        self.stop_and_report()
        for name in NODES:
            self.assertEqual(self.result(name)["told"]["orders"][:-1], earlier)
        told = json.loads((self.out / "summary.json").read_text())["told"]
        self.assertEqual(len(told), MAX_ORDERS)
        self.assertIn("a1 -> a2", told[-1]["text"])


if __name__ == "__main__":
    unittest.main()
