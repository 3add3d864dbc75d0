"""Under `send: on_change`, nodes say little and know as much."""
import csv
import subprocess
import unittest

from fleet import PROGRAMS, FleetTest

# Three hops under each rule. c3 averages two neighbours.
HEARS = {"c1": ["leader"], "c2": ["c1"], "c3": ["c1", "c2"],
         "f1": ["leader"], "f2": ["f1", "f3"], "f3": ["f2"]}
EXACT = 1e-9


class OnChange(FleetTest):
    def plan_fleet(self, send, period_ms=5, **observer):
        self.plan(**HEARS)
        self.scenario["network"].update(send=send, period_ms=period_ms)
        for name, agent in self.scenario["agents"].items():
            agent["plant"] = {"A": [[0, 1], [-0.5, 0.8]], "B": [[0], [1]]}
            agent["observer"] = {"rule": "freshest" if name[0] == "f" else "consensus", **observer}

    def start_nodes(self):
        for name in [*HEARS, "leader"]:
            self.start(name)

    def rows(self, name):
        path = self.out / f"{name}.csv"
        lines = path.read_text().split("\n")[:-1] if path.exists() else []
        return {int(row["t"]): row for row in csv.DictReader(lines)}

    def error(self, name, column, leaders_column):
        """The greatest over the last 50 ticks that both traces have."""
        ours, leaders = self.rows(name), self.rows("leader")
        ticks = sorted(ours.keys() & leaders.keys())[-50:]
        return max((abs(float(ours[t][column]) - float(leaders[t][leaders_column])) for t in ticks),
                   default=float("inf"))

    def wait_for_tick(self, tick):
        self.wait_until(f"tick {tick}",
                        lambda: all(self.state(name).get("ticks", 0) >= tick for name in HEARS))

    def traffic(self):
        """The ticks, states and bytes so far, each summed over the links."""
        links = [(state["ticks"], link["sent"], link["bytes"])
                 for state in map(self.state, HEARS) for link in state["links"]]
        return [sum(column) for column in zip(*links)]

    def traffic_per_tick_on_the_reference(self, send):
        self.plan_fleet(send)
        self.start_nodes()
        for name in HEARS:
            self.wait_until(f"{name} to track", lambda: self.error(name, "y1", "yd1") <= EXACT)
        before = self.traffic()
        self.wait_for_tick(self.state("c1")["ticks"] + 500)
        ticks, states, size = (now - then for now, then in zip(self.traffic(), before))
        for name in HEARS:
            self.assertLessEqual(self.error(name, "y1", "yd1"), EXACT, name)
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            process.wait()
        return states / ticks, size / ticks

    def test_sends_under_a_tenth_of_the_states_at_the_same_error(self):
        all_states, all_bytes = self.traffic_per_tick_on_the_reference("every_tick")
        self.out = self.folder / "on_change"
        states, size = self.traffic_per_tick_on_the_reference("on_change")
        self.assertLess(states, all_states / 10)
        self.assertLess(size, all_bytes / 2)

    def test_a_change_that_is_lost_is_made_good_with_no_heartbeat_to_help(self):
        self.plan_fleet("on_change", stale_after=10**8)
        self.scenario["leader"]["changes"] = [{"at": 300, "v": [3, 0]}]
        self.scenario["faults"] = [{"partition": ["leader"], "from": 290, "until": 400},
                                   {"link": "all", "loss": 0.5}]
        self.start_nodes()
        self.wait_for_tick(450)
        for name in HEARS:
            self.wait_until(f"{name} to know of the change",
                            lambda: max(self.rows(name), default=0) >= 450
                            and self.error(name, "zeta1", "v1") <= EXACT)
        self.assertGreater(self.fresh_state("c1")["links"][0]["dropped"], 0)

    def test_says_little_behind_waypoints(self):
        self.plan_fleet("on_change")
        address = self.scenario["leader"]["address"]
        self.scenario["leader"] = {"trajectory": [[0, 0], [200, 2], [400, -1], [600, 3]],
                                   "address": address}
        self.start_nodes()
        self.wait_for_tick(1000)
        for name in HEARS:
            self.wait_until(f"{name} to arrive", lambda: self.error(name, "y1", "yd1") <= EXACT)
        ticks, states, _ = self.traffic()
        self.assertLess(states, ticks / 5)

    def test_a_node_is_healthy_between_heartbeats(self):
        self.plan_fleet("on_change", period_ms=20, stale_after=10**8)
        self.start_nodes()
        self.wait_for_tick(50)
        health = subprocess.run([PROGRAMS / "cotrack", "health", "f1.yaml", "--name", "f1"],
                                cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(health.returncode, 0, health.stdout)


if __name__ == "__main__":
    unittest.main()
