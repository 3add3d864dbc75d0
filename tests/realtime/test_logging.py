"""Output that nobody reads keeps no input from the plant."""
import json
import subprocess
import unittest

from disks import Pipe, Terminal
from fleet import PATIENCE_S, PROGRAMS
from records import STOPPED, RecordsTest


class UnreadOutput(RecordsTest):
    def start_blocked(self, outlet):
        outlet.block()
        self.start("a1", stdout=outlet.end, stderr=outlet.end)
        self.start_all()
        self.wait_for_inputs("a1", 20)
        self.assert_controlled("a1")

    def test_lines_wait_for_a_paused_terminal(self):
        terminal = self.enterContext(Terminal())
        self.start_blocked(terminal)
        terminal.unblock()
        self.wait_until("the lines", lambda: "learned its gains" in terminal.read())

    def test_a_signal_ends_a_node_whose_pipe_is_full(self):
        self.start_blocked(self.enterContext(Pipe()))
        self.assertEqual(self.stop("a1"), STOPPED)
        self.assert_no_row_lost("a1", "a1.csv")

    def test_a_run_ends_well_with_its_pipes_closed_or_full(self):
        self.scenario["ticks"] = 150
        closed, full = self.enterContext(Pipe()), self.enterContext(Pipe())
        closed.reader.close()
        full.block()
        self.start_plant("a1")
        self.wait_until("the plant", (self.folder / "a1.inputs").exists)
        nodes = [self.start("a1", stdout=full.end, stderr=full.end),
                 self.start("leader", stdout=closed.end, stderr=closed.end)]
        self.assertEqual([node.wait(PATIENCE_S) for node in nodes], [0, 0])
        self.assert_controlled("a1")

    def test_cotrack_run_restarts_a_crashed_agent_on_a_paused_terminal(self):
        self.scenario["faults"] = [{"crash": "a1", "at": 60, "restart": 65}]
        (self.folder / "run.yaml").write_text(json.dumps(self.scenario))
        terminal = self.enterContext(Terminal())
        terminal.block()
        self.start_plant("a1")
        self.spawn("run", [PROGRAMS / "cotrack", "run", "run.yaml", "--out", self.out,
                           "--set", "ticks=100000"], stdout=subprocess.DEVNULL, stderr=terminal.end)
        self.wait_until("a1 to restart", lambda: self.state("a1").get("restarts") == 1)
        self.wait_for_inputs("a1", 40)
        self.assertEqual(self.stop("run"), STOPPED)


if __name__ == "__main__":
    unittest.main()
