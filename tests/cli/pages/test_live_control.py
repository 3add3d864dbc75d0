"""The live page's controls, in use."""
import unittest

from browser import Plot
from controls import CURVE, ControlTest
from selenium.webdriver import ActionChains, Keys  # After browser, which skips without it.


class LiveControl(ControlTest):
    def test_a_click_cuts_a_link_and_another_heals_it_and_a_waypoint_moves_the_leader(self):
        self.run_fleet("--control", *CURVE)
        self.click("link:a1:a3")
        self.click("link:a2:a4")
        self.wait_for_text("#cuts", "Cut: a1 → a3, a2 → a4.")
        self.wait_for_row("events", Node="a3", Event="lost: a1")
        self.wait_for_row("events", Node="a4", Event="lost: a2")
        self.assertEqual(len(self.texts("#graph .cut")), 2)

        self.set_waypoint(3, -2, 25)
        self.wait_at("leader", (3, -2))
        self.wait_at("a1", (2.3, -1.3))
        self.wait_at("a3", (0.7, 0.7))
        self.wait_for_text("#verdict", "Off reference: a3, a4.")
        self.wait_until(
            lambda: abs(Plot(self.driver, "output-2").lines["reference"][0][-1][1] + 2) < 0.05,
            "the plot to show the reference at -2")

        self.click("link:a1:a3")
        self.wait_at("a3", (3.7, -1.3))
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")
        self.wait_at("a4", (0.7, -0.7))
        self.assertEqual(self.texts("#cuts"), ["Cut: a2 → a4."])
        self.click("heal-all")
        self.wait_at("a4", (3.7, -2.7))

        # The map has both places in its middle, and this is up and to the left of that.
        self.click("plane", right=-120, down=-70)
        self.wait_until(lambda: "(3, −2)" not in (said := self.texts("#outcome")[0])
                        and said.startswith("Go to"), "the second waypoint")
        x, y = [float(field.get_attribute("value"))
                for field in self.driver.find_elements("css selector", ".coordinate")]
        self.assertTrue(x < 0 and y > -1, (x, y))
        self.wait_at("leader", (x, y))

    def test_the_keyboard_heals_what_tell_has_cut_and_a_refusal_is_explained(self):
        scenario = self.start_by_hand()
        self.open(self.watch(scenario, "--control"), width=360)
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")
        self.cotrack("tell", *scenario, "--fault", "{link: a1 -> a3, loss: 1}")
        self.wait_for_text("#graph .switch", "Heal a1 → a3")
        self.assert_fits_the_window()

        self.driver.execute_script("document.getElementById('link:a1:a3').focus()")
        for key, label in ((Keys.ENTER, "Cut a1 → a3"), (Keys.SPACE, "Heal a1 → a3")):
            ActionChains(self.driver).send_keys(key).perform()
            self.wait_for_text("#graph .switch", label)

        self.leader.kill()
        self.wait_for_row("nodes", Node="leader", Phase="lost")
        self.click("heal-all")
        self.wait_for_text("#outcome.refused", "leader")
        self.driver.get_log("browser")  # Chromium logs the status of a refusal.


if __name__ == "__main__":
    unittest.main()
