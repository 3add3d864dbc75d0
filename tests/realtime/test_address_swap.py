"""Two nodes come back at each other's address, and their names follow only a moment later."""
import time
import unittest

from namespaces import IsolatedFleetTest

STALE_S = 1.0  # After the half second for which a node waits before it says so.
WITH_HOSTS = ["unshare", "--mount", "sh", "-c", 'mount --bind hosts /etc/hosts && exec "$@"', "sh"]


class AddressSwap(IsolatedFleetTest):
    def start(self, name, prefix=(), **options):
        return super().start(name, [*WITH_HOSTS, *prefix], **options)

    def publish_names(self):
        lines = [f"{self.node(name)['bind'].partition(':')[0]} {name}.test\n"
                 for name in self.names]
        (self.folder / "hosts").write_text("".join(lines))

    def plan_by_name(self, curve):
        self.plan(a1=["leader"], a2=["a1"], late=["leader"])
        self.names = ["leader", *self.scenario["agents"]]
        for number, name in enumerate(self.names, 2):
            self.node(name).update(address=f"{name}.test:7000", bind=f"127.0.0.{number}:7000")
        self.secure(curve)
        self.publish_names()

    def swap(self):
        leader, a2 = self.node("leader"), self.node("a2")
        leader["bind"], a2["bind"] = a2["bind"], leader["bind"]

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
        self.swap()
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
        self.assertGreater(self.state("leader")["rejected"], 0)
        for name in self.names:
            self.assertNotRegex(self.log(name), "mismatch|refused|dropped a message")

    def check_lasting_swap(self, curve, dialer_says, listener_says):
        self.plan_by_name(curve)
        self.swap()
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


if __name__ == "__main__":
    unittest.main()
