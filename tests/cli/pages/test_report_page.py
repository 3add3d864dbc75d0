"""report.html, from real runs. Values are read back from the drawn SVG."""
import json
import math
import re
import unittest
from xml.etree import ElementTree

from browser import MARKUP, PAPER, PageTest, Plot, read_trace
from selenium.webdriver import ActionChains

AGENTS = ("a1", "a2", "a3", "a4")

# For x+ = 2x + u with Q = R = 1, the Riccati equation is P^2 - 4P - 1 = 0.
SCALAR = """
ticks: 100
leader: {E: 1, F: -1, v0: 1}
agents:
  a1: {hears: [leader], C: 1, plant: {A: 2, B: 1, x0: 1}}
"""
SCALAR_P = 2 + math.sqrt(5)
SCALAR_K = 2 * SCALAR_P / (1 + SCALAR_P)

PLANE = """
ticks: 120
leader: {E: [[0, 0.05], [-0.05, 0]], discretize: 1, F: [[-1, 0], [0, -1]], v0: [1, 0]}
defaults: {C: [[1, 0], [0, 1]], plant: {A: [[1, 0], [0, 1]], B: [[1, 0], [0, 1]]}}
agents:
  a1: {hears: [leader], offset: [0.5, -0.25]}
"""


class Report(PageTest):
    def test_it_has_every_panel_of_the_paper_with_labelled_axes(self):
        self.open(self.simulate(PAPER))
        self.assertIn("All 4 agents", self.texts("#verdict.good")[0])
        self.assertEqual([(row["Agent"], row["Status"], row["Samples"])
                          for row in self.rows("agents")],
                         [(name, "tracking", "15") for name in AGENTS])
        self.assertEqual(sorted(self.texts("#graph .name text:last-child")), [*AGENTS, "leader"])
        self.assertEqual(len(self.texts("#graph .edge")), 4)
        self.assertEqual(len(self.rows("links")), 4)
        self.assertEqual([row["Event"] for row in self.rows("events")], ["learned"] * 4)
        for figure in ("output-1", "tracking-error", "observer-error", "gamma", "radius",
                       "P-error", "H-error", "K-error", "regulator-error"):
            self.assertEqual([bool(text) for text in self.texts(f"#{figure} .labels text")],
                             [True, True], figure)
            self.assertLessEqual(set(AGENTS), set(self.texts(f"#{figure} .legend text")), figure)

    def test_plotted_values_match_the_traces(self):
        out = self.simulate(PAPER)
        self.open(out)
        leader = read_trace(out, "leader")
        outputs = Plot(self.driver, "output-1")
        errors = Plot(self.driver, "tracking-error", log=True)
        observer = Plot(self.driver, "observer-error", log=True)
        self.assert_plotted(outputs, outputs.lines["reference"][0],
                            [(row["t"], row["yd1"]) for row in leader])
        for name in AGENTS:
            pairs = list(zip(read_trace(out, name), leader))
            self.assert_plotted(outputs, outputs.lines[name][0],
                                [(own["t"], own["y1"]) for own, _ in pairs])
            self.assert_plotted(errors, errors.lines[name][0],
                                [(own["t"], abs(own["y1"] - led["yd1"])) for own, led in pairs])
            self.assert_plotted(observer, observer.lines[name][0], [
                (own["t"], math.hypot(own["zeta1"] - led["v1"], own["zeta2"] - led["v2"]))
                for own, led in pairs])

    def test_learning_is_plotted_against_the_closed_form(self):
        (self.folder / "scalar.yaml").write_text(SCALAR)
        out = self.simulate("scalar.yaml", "defaults.learning.step_fraction=0.5")
        self.open(out)
        agent = json.loads((out / "a1.json").read_text())
        history = list(enumerate(agent["history"]))
        stabilizing = history[:agent["stabilizing_iterations"] + 1]
        self.assertGreater(len(stabilizing), 1)
        gamma, radius = Plot(self.driver, "gamma"), Plot(self.driver, "radius")
        self.assert_plotted(gamma, gamma.lines["a1"][0], [(k, i["gamma"]) for k, i in stabilizing])
        self.assert_plotted(radius, radius.lines["a1"][-1],
                            [(k, abs(2 - i["K"][0][0])) for k, i in stabilizing])
        optimal_h = [1 + 4 * SCALAR_P, 2 * SCALAR_P, 2 * SCALAR_P, 1 + SCALAR_P]
        for key, optimum in (("K", [SCALAR_K]), ("P", [SCALAR_P]), ("H", optimal_h)):
            plot = Plot(self.driver, f"{key}-error", log=True)
            iterates = history + ([(len(history), agent)] if key == "K" else [])
            distances = [(k, math.dist(sum(i[key], []), optimum)) for k, i in iterates]
            # Nearer than this, the rounding of the closed form shows.
            self.assert_plotted(plot, plot.lines["a1"][0],
                                [(k, d if d > 1e-11 else 0) for k, d in distances])

    def test_the_regulators_gradient_iteration_is_plotted(self):
        out = self.simulate(PAPER, "defaults.learning.regulator=gradient")
        self.open(out)
        steps = json.loads((out / "a2.json").read_text())["regulator_history"]
        self.assertGreater(len(steps), 10)
        plot = Plot(self.driver, "regulator-error", log=True)
        self.assert_plotted(plot, plot.lines["a2"][0], [(s["step"], s["error"]) for s in steps])

    def test_repeats_replays_and_liars_are_described_and_shaded(self):
        self.open(self.simulate(
            PAPER, "faults=[{link: a1 -> a3, loss: 1, from: 50, until: 60, every: 40, stop: 135},"
            "{link: all, replay: [0, lost, 2.5, 1], from: 55, until: 70},"
            "{liar: a1, bias: [1, 2], fresh: true, from: 20, until: 30}]"))
        self.assertEqual(Plot(self.driver, "tracking-error", log=True).spans("fault"),
                         [(20, 30), (50, 70), (90, 100), (130, 135)])
        self.assertEqual([(row["Until"], row["Fault"]) for row in self.rows("faults")], [
            ("135", "a1 → a3: 100% loss, for 10 of every 40 ticks"),
            ("70", "Every link: a trace of 4 messages (25% lost, longest delay 3)"),
            ("30", "a1 lies: a bias of [1 2], a claim to the newest origin")])

    def test_exploration_and_faults_are_shaded(self):
        out = self.simulate(PAPER, "faults=[{link: a1 -> a3, loss: 0.5, from: 100, until: 140}]")
        self.open(out)
        exploring = [int(row["t"]) for name in AGENTS for row in read_trace(out, name)
                     if row["phase"] in ("exploring", "refining")]
        plot = Plot(self.driver, "tracking-error", log=True)
        self.assertEqual(plot.spans("exploration"), [(min(exploring), max(exploring) + 1)])
        self.assertEqual(plot.spans("fault"), [(100, 140)])
        self.assertEqual(self.rows("faults")[0]["Fault"], "a1 → a3: 50% loss")
        self.assertEqual([row["Link"] for row in self.rows("links") if row["Dropped"] != "0"],
                         ["a1 → a3"])

    def test_inputs_are_plotted_against_their_limits(self):
        out = self.simulate(PAPER, "agents.a2.limits.u={min: -20, max: 30}")
        self.open(out)
        plot = Plot(self.driver, "input-1")
        self.assert_plotted(plot, plot.lines["a2"][0],
                            [(row["t"], row["u1"]) for row in read_trace(out, "a2")])
        self.assert_plotted(plot, plot.rules["limit"], [(0, -20), (0, 30)])
        self.assertEqual(self.texts("#disturbance-1"), [])

    def test_a_changed_plant_shows_its_disturbance_and_its_relearning(self):
        (self.folder / "scalar.yaml").write_text(SCALAR)
        out = self.simulate("scalar.yaml", "ticks=600", "agents.a1.plant.A=0.5",
                            "leader={E: [0 0.3; -0.3 0], discretize: 1, F: [-1, 0], v0: [0, 1]}",
                            "agents.a1.plant.changes=[{at: 100, bias: 0.25}, {at: 400, B: -1}]")
        self.open(out)
        plot = Plot(self.driver, "disturbance-1")
        self.assert_plotted(plot, plot.lines["a1"][0],
                            [(row["t"], row["d1"]) for row in read_trace(out, "a1.disturbance")])
        events = json.loads((out / "summary.json").read_text())["events"]
        ticks = [event["tick"] for event in events if event["kind"] == "relearning"]
        self.assertTrue(ticks)
        self.assertEqual([round(t) for t, _ in plot.rules["relearning"]], ticks)

    def test_two_outputs_give_a_path_with_equal_axes(self):
        (self.folder / "plane.yaml").write_text(PLANE)
        out = self.simulate("plane.yaml")
        self.open(out)
        plot = Plot(self.driver, "paths")
        self.assert_plotted(plot, plot.lines["a1"][0],
                            [(row["y1"], row["y2"]) for row in read_trace(out, "a1")])
        self.assertAlmostEqual(-plot.x.unit / plot.y.unit, 1, places=2)
        last_error = Plot(self.driver, "tracking-error", log=True).lines["a1"][0][-1][1]
        self.assertLess(last_error, -8, "the offset is part of what is tracked")

    def test_a_title_with_markup_appears_as_text(self):
        self.open(self.simulate(PAPER, f"title={json.dumps(MARKUP)}"))
        self.assert_markup_is_text()

    def test_a_failed_run_says_why(self):
        out = self.simulate(PAPER, "agents.a3.plant.B=[0, 0]", "agents.a3.plant.A=[[2,0],[0,3]]",
                            status=1)
        self.open(out)
        cause = json.loads((out / "summary.json").read_text())["agents"]["a3"]["message"]
        self.assertTrue(cause)
        self.assertIn("The run failed", self.texts("#verdict")[0])
        self.assertEqual(self.texts("#verdict li"), [f"a3: {cause}"])
        self.assertGreater(abs(read_trace(out, "a3")[-1]["y1"]), 1e20)
        self.assertLess(int(self.texts("#output-1 .y-ticks text")[-1]), 20, "a3 set the scale")

    def test_agents_that_end_off_the_reference_are_not_called_a_success(self):
        self.open(self.simulate(PAPER, "faults=[{partition: [a4], from: 50}]",
                                "leader.changes=[{at: 100, F: [[-2, 0]]}]"))
        self.assertIn("but the final error reaches 1.4", self.texts("#verdict:not(.good)")[0])
        self.assertEqual(self.texts("#verdict li"), ["a4: off the reference"])
        self.assertEqual([row["Status"] for row in self.rows("agents")],
                         ["tracking"] * 3 + ["off reference"])

    def test_a_run_without_traces_keeps_the_rest(self):
        self.open(self.simulate(PAPER, "trace_every=0"))
        self.assertIn("kept no traces", self.texts("#tracking")[0])
        self.assertEqual(len(self.texts("#K-error .line")), 4)


class ReportControls(PageTest):
    def test_a_plot_saves_as_an_svg_that_stands_alone(self):
        self.open(self.simulate(PAPER))
        self.driver.find_element("css selector", "#tracking-error .save").click()
        saved = self.folder / "tracking-error.svg"
        self.wait_until(lambda: saved.exists() and saved.stat().st_size, "the download")
        root = ElementTree.parse(saved).getroot()
        self.assertEqual(root.tag, "{http://www.w3.org/2000/svg}svg")
        strokes = {line[0].get("stroke") for line in root.iterfind(".//*[@class='line']")}
        self.assertEqual(len(strokes), 4)
        self.assertIn("tick", list(root.itertext()))

    def test_dragging_zooms_every_plot_against_time(self):
        self.open(self.simulate(PAPER))
        drawing = self.driver.find_element("css selector", "#output-1 svg")
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", drawing)
        ActionChains(self.driver).click_and_hold(drawing).move_by_offset(100, 0).release().perform()
        ticks = [int(text) for text in self.texts("#tracking-error .x-ticks text")]
        self.assertTrue(90 <= min(ticks) < max(ticks) <= 120, ticks)

    def test_the_gains_to_copy_are_the_summarys(self):
        out = self.simulate(PAPER)
        self.open(out)
        agents = json.loads((out / "summary.json").read_text())["agents"]
        found = re.findall(r"(\w)_(\w+) = \[(.*)\];", self.texts("#gains pre")[0])
        self.assertEqual(len(found), 8)
        for key, name, row in found:
            self.assertLess(math.dist(map(float, row.split()), agents[name][key][0]), 1e-14)

    def test_it_fits_a_phone(self):
        self.open(self.simulate(PAPER), width=360)
        self.assert_fits_the_window()
        self.assertEqual(len(self.texts("#output-1 .line")), 5)


class LargeReport(PageTest):
    def open_small(self, out):
        self.assertLess((out / "report.html").stat().st_size, 3_000_000)
        self.open(out)

    def test_200000_ticks_are_thinned_and_a_spike_survives(self):
        # The reference jumps for one tick, which is long before any agent can follow it.
        out = self.simulate(PAPER, "ticks=200000", "leader.changes=[{at: 123457, F: [[-900, 0]]}, "
                            "{at: 123458, F: [[-1, 0]]}]")
        self.open_small(out)
        spike = read_trace(out, "leader")[123457]["yd1"]
        self.assertGreater(abs(spike), 10)
        plot = Plot(self.driver, "output-1")
        peak = max(plot.lines["reference"][0], key=lambda point: abs(point[1]))
        self.assert_plotted(plot, [peak], [(123457, spike)])

    def test_1000_agents_are_a_band_and_the_worst(self):
        agents = [f"  a{i}: {{hears: [{f'a{i // 4}' if i > 3 else 'leader'}]}}"
                  for i in range(1, 1001)]
        (self.folder / "fleet.yaml").write_text("\n".join([
            "ticks: 200", "leader: {E: [0 0.3; -0.3 0], discretize: 1, F: [-1, 0], v0: [1, 1]}",
            "defaults: {C: [1, 0], S: 1, plant: {A: [0 1; -1 -0.2], B: [0, 1], x0: [2, -2]}}",
            "agents:", *agents]))
        out = self.simulate("fleet.yaml", "agents.a777.plant.process_noise=1e-6")
        self.open_small(out)
        self.assertEqual(self.rows("agents")[0]["Agent"], "a777")
        self.assertEqual(len(self.texts("#graph .node")), 1001)
        plot = Plot(self.driver, "output-1")
        self.assertIn("a777", plot.lines)
        self.assertLess(len(plot.lines), 10)
        traces = [[row["y1"] for row in read_trace(out, f"a{i}")] for i in range(1, 1001)]
        ticks = list(enumerate(zip(*traces)))
        self.assert_plotted(plot, plot.points(plot.areas["band"]),
                            [(t, max(y)) for t, y in ticks] + [(t, min(y)) for t, y in ticks][::-1])


if __name__ == "__main__":
    unittest.main()
