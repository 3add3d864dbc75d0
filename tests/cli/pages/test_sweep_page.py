"""The page of a real sweep."""
import csv
import json
import statistics
import unittest
from xml.etree import ElementTree

from browser import MARKUP, PAPER, ROOT, PageTest, Plot

WAYPOINTS = ROOT / "examples/waypoints.yaml"
LOSSY = ROOT / "examples/lossy-link.yaml"
LOSS, LATE = "faults.0.loss", "defaults.observer.old_messages"

OVERLAPS = """
const found = [];
for (const drawing of document.querySelectorAll("figure svg")) {
  const frame = drawing.getBoundingClientRect();
  const texts = [...drawing.querySelectorAll("text")].filter((text) => text.textContent)
    .map((text) => ({ text, box: text.getBoundingClientRect() }));
  const slants = ({ text }) => /rotate\\(-45/.test(text.getAttribute("transform"));
  texts.forEach((a, i) => {
    if (a.box.left < frame.left - 1 || a.box.right > frame.right + 1 ||
        a.box.bottom > frame.bottom + 1) found.push([a.text.textContent, "the edge"]);
    for (const b of texts.slice(0, i).filter((other) => !slants(a) || !slants(other))) {
      if (Math.min(a.box.right, b.box.right) > Math.max(a.box.left, b.box.left) + 1 &&
          Math.min(a.box.bottom, b.box.bottom) > Math.max(a.box.top, b.box.top) + 1) {
        found.push([a.text.textContent, b.text.textContent]);
      }
    }
  });
}
return found;
"""


def over_seeds(out, column, combine, **wanted):
    """A figure for each run, from the rows of sweep.csv that have the wanted cells."""
    runs = {}
    with open(out / "sweep.csv", newline="") as file:
        for row in csv.DictReader(file):
            if all(row[key] == value for key, value in wanted.items()):
                runs.setdefault(row["run"], []).append(float(row[column]))
    return [combine(values) for values in runs.values()]


def median_error(out, **wanted):
    return statistics.median(over_seeds(out, "rms_error", max, **wanted))


class SweepPage(PageTest):
    def sweep(self, scenario, *varied, seeds=3, status=0):
        out = self.folder / self._testMethodName
        self.cotrack("sweep", scenario, "--out", out, "--seeds", seeds,
                     *(part for each in varied for part in ("--vary", each)), status=status)
        return out

    def choose(self, selector, text):
        self.driver.execute_script(
            "const list = document.querySelector(arguments[0]); list.value = arguments[1];"
            "list.dispatchEvent(new Event('change'))", selector, text)

    def test_it_plots_the_median_and_the_spread_over_seeds(self):
        out = self.folder / "sweep"
        self.cotrack("sweep", PAPER, "--out", out, "--seeds", 3, "--vary", "faults.0.loss=0.5,0.9",
                     "--set", "faults=[{link: all, loss: 0, from: 30}]", "--set", "ticks=600",
                     "--set", "leader.changes=[{at: 100, F: [[-2, 0]]}]",
                     "--set", f"title={json.dumps(MARKUP)}")
        self.open(out, width=360)
        self.assert_markup_is_text()
        self.assert_fits_the_window()

        ticks = [(loss, over_seeds(out, "settling_tick", max, **{LOSS: str(loss)}))
                 for loss in (0.5, 0.9)]
        self.assertGreater(len(set(ticks[1][1])), 1)
        plot = Plot(self.driver, "settling-tick")
        self.assert_plotted(plot, plot.lines["median"][-1],
                            [(loss, statistics.median(each)) for loss, each in ticks])
        self.assert_plotted(plot, plot.points(plot.areas["band"]),
                            [(loss, max(each)) for loss, each in ticks] +
                            [(loss, min(each)) for loss, each in reversed(ticks)])
        self.assertEqual([row["Runs"] for row in self.rows("settings")], ["3", "3"])

    def test_a_setting_that_ends_off_the_reference_is_marked(self):
        out = self.folder / "cut-off"
        self.cotrack("sweep", PAPER, "--out", out, "--vary", "faults.0.until=120,null",
                     "--set", "faults=[{partition: [a4], from: 50}]",
                     "--set", "leader.changes=[{at: 100, F: [[-2, 0]]}]")
        self.open(out)
        self.assertEqual([row["Outcome"] for row in self.rows("settings")],
                         ["ok", "off reference 1 of 1"])
        self.assertIn("In 1, an agent ended off the reference.", self.texts("#verdict.busy")[0])
        self.assertTrue(self.texts("#rms-error .line"))

    def test_behind_waypoints_it_plots_error_against_loss_and_against_hops(self):
        out = self.sweep(WAYPOINTS, f"{LOSS}=0:0.3:0.6", f"{LATE}=advance,hold")
        self.open(out)
        self.assertEqual(self.texts("#rms-error .labels text"),
                         ["Packet loss", "RMS tracking error"])
        self.assertEqual(self.texts("#rms-error-by-hops .legend text"),
                         ["Packet loss:", "0", "0.3", "0.6", "Late messages:", "advance", "hold"])
        by_loss, by_hops = (Plot(self.driver, name, log=True)
                            for name in ("rms-error", "rms-error-by-hops"))
        for late in ("advance", "hold"):
            self.assert_plotted(by_loss, by_loss.lines[f"Late messages: {late}"][-1], [
                (float(loss), median_error(out, **{LOSS: loss, LATE: late}))
                for loss in ("0", "0.3", "0.6")])
            line = by_hops.lines[f"Packet loss: 0.6, Late messages: {late}"][-1]
            self.assert_plotted(by_hops, line, [
                (hops, median_error(out, hops=str(hops), **{LOSS: "0.6", LATE: late}))
                for hops in range(1, 5)])

        self.driver.execute_script("document.querySelector('#rms-error .save').click()")
        saved = self.folder / "rms-error.svg"
        self.wait_until(lambda: saved.exists() and saved.stat().st_size, "the download")
        drawing = ElementTree.parse(saved).getroot()
        self.assertEqual(drawing.tag, "{http://www.w3.org/2000/svg}svg")
        self.assertLessEqual({"Packet loss", "advance", "hold"}, set(drawing.itertext()))

    def test_a_key_with_no_role_is_held_at_a_value_that_the_reader_chooses(self):
        out = self.sweep(LOSSY, f"{LOSS}=0,0.5", "defaults.R=1:3", "ticks=100:100:200",
                         f"{LATE}=advance,hold", seeds=1)
        self.open(out)
        self.assertEqual(self.texts("#outcomes .controls span option"), ["100", "200"])
        for ticks in (100, 200):
            self.choose("#outcomes .controls span select", str(ticks))
            plot = Plot(self.driver, "messages")
            self.assertEqual(len(plot.lines), 6)
            self.assert_plotted(plot, plot.lines["Input weight R: 2, Late messages: hold"][-1],
                                [(0, 3 * ticks), (0.5, 3 * ticks)])
        self.choose("#across", "Late messages")
        self.assertEqual(self.texts("#messages .x-ticks text"), ["advance", "hold"])

    def test_zero_has_its_own_place_on_a_log_axis(self):
        self.open(self.sweep(LOSSY, "defaults.plant.process_noise=0,1e-4,1e-3,1e-2", seeds=1))
        self.assertEqual(self.texts("#gain-error .labels text")[0], "Process noise")
        ticks = self.driver.execute_script(
            "return [...document.querySelectorAll('#gain-error .x-ticks text')]"
            ".map((text) => [Number(text.dataset.value), Number(text.getAttribute('x'))])")
        place = {round(value, 9): pixel for value, pixel in ticks}
        path = self.driver.execute_script(
            "return document.querySelector('#gain-error .line path').getAttribute('d')")
        drawn = [float(point.split()[0]) for point in path[1:].split("L")]
        self.assertEqual(drawn, [place[value] for value in (0, 1e-4, 1e-3, 1e-2)])
        self.assertAlmostEqual(drawn[2] - drawn[1], drawn[3] - drawn[2], delta=0.02)
        self.assertLess(drawn[1] - drawn[0], drawn[2] - drawn[1])
        self.assertEqual(len(self.texts("#gain-error .break")), 1)

    def test_nothing_is_clipped_or_overlaps(self):
        faults = ("{link: all, loss: 0.1}", "{link: all, loss: 0.9, delay: [2, 8]}",
                  "{partition: [a2], from: 100, until: 200}")
        out = self.sweep(LOSSY, f"faults.0={','.join(faults)}", f"{LATE}=advance,hold",
                         "agents.a2.plant.A=[2 0; 0 0],[0 1; -1 0]", status=1)
        for width in (360, 768, 1100, 1300, 1920):
            with self.subTest(width=width):
                self.open(out, width)
                self.assert_fits_the_window()
                self.assertEqual(self.driver.execute_script(OVERLAPS), [])
                if width >= 1100:  # Below that, a table scrolls.
                    self.assertEqual(self.driver.execute_script(
                        "return [...document.querySelectorAll('.scroll')]"
                        ".map((table) => table.scrollWidth - table.clientWidth)"), [0, 0])
        self.assertIn("not stabilizable", self.rows("failures")[0]["First cause"])


if __name__ == "__main__":
    unittest.main()
