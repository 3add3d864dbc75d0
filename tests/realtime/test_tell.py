"""`cotrack tell` changes a running fleet, and the results can be simulated again."""
import json
import math
import signal
import unittest

from fleet import PATIENCE_S, PROGRAMS
from told_fleet import CUT, NODES, ToldFleetTest


class Tell(ToldFleetTest):
    def test_a_run_is_found_and_its_faults_and_changes_come_again_in_simulation(self):
        self.scenario["network"]["security"] = "curve"
        self.scenario["faults"] = [{"link": "all", "loss": 0.5, "from": 30, "until": 40}]
        self.write_scenario()
        self.assert_refused("no `cotrack run` is under way", "--heal", "--set", "leader.address=~")
        self.out = self.folder / "results"
        run = self.spawn("run", [PROGRAMS / "cotrack", "run", self.file])
        self.pass_tick(1)
        (self.folder / "wifi.csv").write_text("delay\n1\nlost\n0\n3\n")
        (self.folder / "F.csv").write_text("-2,0\n")
        self.tell("--fault", "{link: all, loss: 0.3, burst: 2, from: 100000}")
        self.tell("--fault", "{link: a1 <-> a2, loss: 0.4, duplicate: 0.3, until: 7, every: 10}")
        self.tell("--fault", "{link: leader -> a1, replay: {file: wifi.csv}}")
        doubled = self.tell("--leader", "{F: {file: F.csv}}")
        faster = self.tell("--leader", "{E: [0 0.2; -0.2 0]}")
        self.pass_tick(faster + 30)
        self.pass_tick(self.tell("--heal") + 10)
        run.send_signal(signal.SIGINT)
        run.wait(PATIENCE_S)

        # E was given in continuous time, as the scenario's own is.
        for tick, yd in enumerate(self.reference()):
            angle = 0.1 * tick + 0.1 * max(tick - faster, 0)
            self.assertAlmostEqual(yd, (1 + (tick >= doubled)) * math.cos(angle), 9)
        self.assertGreater(self.result("a2")["links"][0]["duplicated"], 0)
        self.assert_simulates_alike(fates=True)
        summary = json.loads((self.out / "summary.json").read_text())
        self.assertEqual([order["kind"] for order in summary["told"]],
                         3 * ["fault"] + 2 * ["leader"] + ["heal"])
        self.assertEqual(list(self.out.glob(".*")), [])
        told = (self.out / "scenario.yaml").read_text()
        self.cotrack("report", self.out)
        self.assertEqual((self.out / "scenario.yaml").read_text(), told)

    def test_one_link_or_node_is_healed_and_the_rest_stays(self):
        self.start_nodes()
        cut = self.tell("--fault", CUT)
        lost = self.tell("--fault", "{link: leader -> a1, loss: 1}")
        healed = self.tell("--heal", "--only", "a1 -> a2")
        self.assert_refused("no told fault of just `a2`", "--heal", "--only", "a2")
        rejoined = self.tell("--heal", "--only", "leader")
        self.pass_tick(rejoined + 10)
        self.assertEqual((self.link("a1")["dropped"], self.link("a2")["dropped"]),
                         (rejoined - lost, healed - cut))
        self.assertEqual([event["tick"] for event in self.events("leader", "told")],
                         [cut, lost, healed, rejoined])

    def test_a_liar_leads_its_listener_astray_until_it_is_healed(self):
        def output(name):
            return abs(self.state(name)["last"]["values"][-1][0])
        self.start_nodes()
        self.tell("--fault", "{liar: a1, bias: 100}")
        self.wait_until("a2 to believe the lie", lambda: output("a2") > 50)
        self.tell("--heal", "--only", "a1")
        self.wait_until("a2 to come back", lambda: output("a2") < 1.1)

    def test_a_waypoint_outlasts_the_leader_with_or_without_its_state(self):
        self.scenario["leader"] = {"trajectory": [[0, 0], [10, 1]],
                                   "address": self.scenario["leader"]["address"]}
        self.start_nodes()
        self.assert_refused("changes by `go_to`", "--leader", "{v: 0}")
        first = self.tell("--go-to", "[3]", "--within", "20")
        self.kill("leader")
        self.start("leader")
        self.pass_tick(first + 25)
        second = self.tell("--go-to", "-2", "--within", "20")
        self.pass_tick(second + 5)
        self.kill("leader")
        (self.out / "leader.state").unlink()
        (self.out / "leader.csv").unlink()
        self.start("leader")
        self.pass_tick(second + 25)
        self.stop_and_report()
        reference = self.reference()
        self.assertEqual([round(reference[tick], 9) for tick in (first, first + 20, second + 20)],
                         [1, 3, -2])
        self.assert_simulates_alike()

    def test_an_agent_that_was_down_learns_of_an_order_and_a_new_run_forgets_it(self):
        self.start_nodes()
        self.kill("a2")
        done = self.cotrack("tell", self.file, "--fault", CUT)
        self.assertIn("Not confirmed by a2.", done.stdout)
        self.start("a2")
        self.wait_until("a2 to drop states", lambda: self.link("a2")["dropped"] > 10)
        self.assertEqual(self.orders("a2"), self.orders("leader"))

        for name in NODES:
            self.kill(name)
        (self.out / "leader.state").unlink()
        run = self.state("a2")["run"]
        self.start_nodes()
        self.wait_until("a new run", lambda: self.state("a2")["run"] != run)
        self.run_on()
        self.assertEqual((self.orders("a2"), self.link("a2")["dropped"]), ([], 0))

    def test_a_bad_order_changes_nothing(self):
        self.start_nodes()
        for cause, *words in [
                ("no node is named `a9`", "--fault", "{link: a1 -> a9, loss: 1}"),
                ("the graph has no link", "--fault", "{link: a2 -> a1, loss: 1}"),
                ("loss: expected", "--fault", "{link: all, loss: 2}"),
                ("order:", "--fault", "{link: all"),
                ("expected a fault", "--fault", "a1"),
                ("a crash cannot be told", "--fault", "{crash: a1, at: 100000}"),
                ("is over by tick", "--fault", "{partition: a1, until: 1}"),
                ("none.csv", "--fault", "{link: all, replay: {file: none.csv}}"),
                ("F: ", "--leader", "{F: [1, 2, 3]}"),
                ("grows without bound", "--leader", "{E: [1 0; 0 1]}"),
                ("cannot overflow", "--leader", "{v: 1e300}"),
                ("cannot come before", "--leader", "{v: 0, at: 1}"),
                ("needs a leader with a `trajectory`", "--go-to", "1", "--within", "5"),
                ("go together", "--go-to", "1"),
                ("exactly one", "--heal", "--fault", CUT),
                ("lockstep", "--heal", "--set", "network.mode=lockstep")]:
            with self.subTest(cause):
                self.assert_refused(cause, *words)
        self.run_on()
        self.assertEqual([self.orders(name) for name in NODES], [[], [], []])
        self.tell("--fault", "{link: all, delay: 600}")
        self.assert_refused("more than the limit", "--fault", "{link: a1 -> a2, delay: 600}")


if __name__ == "__main__":
    unittest.main()
