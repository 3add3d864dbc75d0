"""An agent that is killed takes its plant up again."""
import unittest

from fleet import FleetTest


class Restart(FleetTest):
    def test_a_restarted_agent_drives_its_plant_with_the_gains_that_it_had(self):
        self.plan()
        self.start_all()
        gain = self.state("a1")["K"]
        self.kill("a1")
        self.start("a1")
        inputs = self.wait_for_inputs("a1", 100)
        state = self.fresh_state("a1")
        self.assertEqual((state["restarts"], state["K"]), (1, gain))
        self.assertLess(max(abs(each.x[0]) for each in inputs[-20:]), 1.001)


if __name__ == "__main__":
    unittest.main()
