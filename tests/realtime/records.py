"""A fleet whose tests look at what the nodes leave in their folder."""
import json
import signal
import subprocess
import zlib

from fleet import PATIENCE_S, PROGRAMS, FleetTest

STOPPED = 128 + signal.SIGTERM


class RecordsTest(FleetTest):
    def setUp(self):
        super().setUp()
        self.plan()

    def stop(self, name):
        """Returns the exit status."""
        self.processes[name].terminate()
        return self.processes[name].wait(PATIENCE_S)

    def wait_for_log(self, name, text, count=1):
        def said():
            self.assertIsNone(self.processes[name].poll(), self.log(name))
            return self.log(name).count(text) >= count
        self.wait_until(f"{name} to say '{text}'", said)

    def result(self, name):
        return json.loads((self.out / f"{name}.json").read_text())

    def age_saved_run(self, age_s):
        """While the leader is down: by its state, the run began that much earlier."""
        state = self.state("leader")
        state["resume"]["started_ns"] -= age_s * 10**9
        self.write_state("leader", state)

    def write_state(self, name, state):
        text = json.dumps(state)
        (self.out / f"{name}.state").write_text(
            f"cotrack-state 1 {zlib.crc32(text.encode()):08x}\n{text}")

    def tear_state(self, name):
        path = self.out / f"{name}.state"
        path.write_bytes(path.read_bytes()[:100])

    def ticks_in(self, *files):
        """Of traces, each of which must have a header and whole rows."""
        ticks = []
        for file in files:
            header, *rows, rest = (self.out / file).read_text().split("\n")
            self.assertEqual((header[:2], rest), ("t,", ""))
            self.assertLessEqual({row.count(",") for row in rows}, {header.count(",")})
            ticks += [int(row.partition(",")[0]) for row in rows]
        return ticks

    def assert_no_row_lost(self, name, *files):
        ticks, result = self.ticks_in(*files), self.result(name)
        self.assertEqual(ticks, list(range(ticks[0], result["ticks"])))
        self.assertEqual(result["rows_lost"], 0)

    def report(self):
        """Runs `cotrack report`, and returns its summary."""
        done = subprocess.run([PROGRAMS / "cotrack", "report", self.out], capture_output=True)
        summary = json.loads((self.out / "summary.json").read_text())
        self.assertEqual((done.returncode, done.stderr), (summary["status"] != "ok", b""))
        return summary
