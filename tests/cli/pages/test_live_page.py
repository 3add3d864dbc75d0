"""The live page, over real nodes on loopback."""
import json
import math
import os
import signal
import unittest

from browser import MARKUP, PAPER, Plot
from live import ENDLESS, NODES, LiveTest


class LivePage(LiveTest):
    def test_a_killed_agent_is_shown_as_lost_and_then_as_back(self):
        scenario = (PAPER, *ENDLESS, *self.addresses())
        self.open_page_of(self.start("cotrack", "watch", *scenario, "--port", 0))
        self.wait_for_row("nodes", Node="a1", Phase="not seen")

        def start_agent(name):
            return self.start("cotrack-agent", *scenario, "--name", name)

        self.start("cotrack-leader", *scenario)
        agents = {name: start_agent(name) for name in NODES[1:]}
        self.wait_until(lambda: "4 of 4 agents tracking." in self.texts("#verdict"), "tracking")

        os.kill(agents["a1"].pid, signal.SIGKILL)
        agents["a1"].wait()
        self.wait_for_row("nodes", Node="a1", Phase="lost")
        self.wait_for_row("events", Node="a1", Event="lost")
        self.wait_for_row("events", Node="a3", Event="lost: a1")
        self.wait_for_row("links", Link="a1 → a3", Health="lost")
        self.wait_for_row("nodes", Node="a3", Phase="tracking")
        self.assertIn("a1: lost", self.texts("#graph title"))

        start_agent("a1")
        self.wait_for_row("nodes", Node="a1", Phase="tracking", Restarts="1")
        self.wait_for_row("events", Node="a1", Event="back")
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")

    def test_an_agent_whose_plant_does_not_answer_is_shown_as_plant_down(self):
        scenario = self.folder / "no-plant.yaml"
        scenario.write_text(json.dumps({
            "leader": {"E": 1, "F": -1, "v0": 1},
            "agents": {"a1": {"hears": ["leader"], "C": 1, "plant": {
                "endpoint": f"ipc://{self.folder}/nobody", "states": 1, "inputs": 1}}}}))
        self.open_page_of(self.start("cotrack", "run", scenario, *ENDLESS, "--watch", "--port", 0,
                                     "--out", "no-plant"))
        self.wait_for_row("nodes", Node="a1", Phase="plant down")
        self.wait_until(lambda: "Plant down: a1" in "".join(self.texts("#verdict")), "the verdict")

    def test_run_watch_plots_the_outputs_and_shows_a_lossy_link(self):
        self.open_page_of(self.start(
            "cotrack", "run", PAPER, *ENDLESS, "--watch", "--port", 0, "--out", "watched",
            "--set", f"title={json.dumps(MARKUP)}", "--set", "network.security=curve",
            "--set", "faults=[{link: a2 -> a4, loss: 0.3, from: 50}]"), width=360)
        self.wait_for_row("links", Link="a2 → a4", Health="lossy")
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")
        self.wait_until(lambda: "3 of 4" in self.texts(".facts dd"), "the count of healthy links")
        # By the time tick 150 has rolled off the plot, every agent is on the reference.
        self.wait_until(lambda: int(self.texts("#output-1 .x-ticks text")[0]) > 250, "the window")
        self.driver.find_element("xpath", "//button[.='Pause']").click()
        plot = Plot(self.driver, "output-1")
        for name in ("reference", *NODES[1:]):
            points = plot.lines[name][0]
            self.assertGreater(len(points), 20)
            self.assert_plotted(plot, points, [
                (t, math.cos(0.3 * t) + math.sin(0.3 * t)) for t in (round(x) for x, _ in points)])
        errors = Plot(self.driver, "tracking-error", log=True).lines["a4"][0]
        self.assertLess(max(exponent for _, exponent in errors), -8)
        self.assert_markup_is_text()
        self.assert_fits_the_window()

    def test_an_agent_that_misses_a_change_is_shown_off_the_reference(self):
        self.open_page_of(self.start(
            "cotrack", "run", PAPER, *ENDLESS, "--watch", "--port", 0, "--out", "cut-off",
            "--set", "faults=[{partition: [a4], from: 50}]",
            "--set", "leader.changes=[{at: 100, F: [[-2, 0]]}]"))
        self.wait_until(lambda: self.texts("#verdict.busy") ==
                        ["3 of 4 agents tracking. Off reference: a4."], "the verdict")
        self.wait_for_row("nodes", Node="a4", Phase="off reference")

    def test_a_lockstep_run_is_plotted_tick_by_tick_and_as_a_whole(self):
        self.open_page_of(self.start("cotrack", "run", PAPER, "--set", "ticks=1000000000",
                                     "--set", "trace_every=1000", "--watch", "--port", 0,
                                     "--out", "fast"))

        def plot_where(is_ready):
            plot = Plot(self.driver, "output-1")
            return all(name in plot.lines and is_ready(plot.lines[name][0])
                       for name in NODES[1:]) and plot

        self.wait_until(lambda: "4 of 4 agents tracking." in self.texts("#verdict"), "tracking")
        plot = self.wait_until(
            lambda: plot_where(lambda points: len(points) == 300 and points[0][0] > 2000),
            "300 ticks in a row")
        points = plot.lines["a4"][0]
        ticks = range(round(points[0][0]), round(points[0][0]) + 300)
        self.assert_plotted(plot, points,
                            [(t, math.cos(0.3 * t) + math.sin(0.3 * t)) for t in ticks])

        self.driver.find_element("xpath", "//button[.='Whole run']").click()
        points = self.wait_until(
            lambda: plot_where(lambda points: points and points[-1][0] - points[0][0] > 2000),
            "more ticks than any window holds").lines["a4"][0]
        late = [y for _, y in points[-100:]]
        self.assertAlmostEqual(max(late), math.sqrt(2), delta=0.1)
        self.assertAlmostEqual(min(late), -math.sqrt(2), delta=0.1)


if __name__ == "__main__":
    unittest.main()
