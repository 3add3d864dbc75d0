"""What a power cut leaves stops no restart, and costs neither gains nor rows."""
import re
import shutil
import unittest

from fleet import PATIENCE_S
from records import STOPPED, RecordsTest

FILES = ["a1.state", "a1.json", "a1.csv", "a1.disturbance.csv", "a1.scenario.yaml"]


class PowerCut(RecordsTest):
    def restart(self):
        self.start("a1")
        self.wait_until("a1 to save or end",
                        lambda: self.state("a1") or self.processes["a1"].poll() is not None)
        self.assertIsNone(self.processes["a1"].poll(), self.log("a1"))
        self.wait_for_inputs("a1", 5)

    def zero_tail(self, file):
        text = (self.out / file).read_bytes()
        (self.out / file).write_bytes(text[:len(text) // 2].ljust(len(text), b"\0"))

    def test_empty_and_zero_filled_files_are_set_aside(self):
        self.start_all()
        for contents in [bytes(5000), b""]:
            self.kill("a1")
            for file in FILES:
                (self.out / file).write_bytes(contents)
            self.restart()
        for file in FILES:
            self.assertEqual((self.out / f"{file}.aside-1").read_bytes(), bytes(5000))
            self.assertEqual((self.out / f"{file}.aside-2").read_bytes(), b"")
            self.assertIn(f"{file} is set aside", self.log("a1"))

    def test_the_rows_before_a_zero_filled_tail_are_kept(self):
        self.start_all()
        self.wait_until("rows", lambda: (self.out / "a1.csv").read_text().count("\n") > 10)
        for lost, kept_in in [("a1.state", "a1.csv"), ("a1.json", "a1.csv.aside-1")]:
            self.kill("a1")
            for file in {lost, "a1.state", "a1.csv", "a1.scenario.yaml"}:
                self.zero_tail(file)
            rows = (self.out / "a1.csv").read_bytes().rpartition(b"\n")[0]
            self.restart()
            self.assertEqual(self.stop("a1"), STOPPED)
            self.assertTrue((self.out / kept_in).read_bytes().startswith(rows))
            self.assertTrue((self.out / f"{lost}.aside-1").exists())
            self.assertTrue(self.ticks_in("a1.csv"))

    def test_a_users_file_is_still_in_the_way(self):
        self.out.mkdir()
        for file in FILES:
            (self.out / file).write_bytes(b"mine\0\0")
            self.assertEqual(self.start("a1").wait(PATIENCE_S), 2)
            self.assertIn(f"{file} is in the way", self.log("a1"))
            self.assertEqual((self.out / file).read_bytes(), b"mine\0\0")
            (self.out / file).unlink()

    def test_an_agent_that_never_joins_keeps_its_trace(self):
        self.start_all()
        self.wait_for_inputs("a1", 10)
        self.kill("leader")
        self.stop("a1")
        trace, state = (self.out / "a1.csv").read_text(), self.out / "a1.state"
        self.tear_state("a1")
        said = self.log("a1").count("waiting for leader")
        self.start("a1")
        self.wait_for_log("a1", "waiting for leader", said + 1)
        self.assertEqual(self.stop("a1"), STOPPED)
        self.scenario["network"]["timeout_s"] = 0.5
        for _ in range(3):
            self.assertEqual(self.start("a1").wait(PATIENCE_S), 1)
            self.assertEqual((self.out / "a1.csv").read_text(), trace)
            state.write_bytes(b"")

        (self.out / "a1.json").write_bytes(b"")
        self.assertEqual(self.start("a1").wait(PATIENCE_S), 1)
        self.assertEqual((self.out / "a1.csv.aside-1").read_text(), trace)
        self.scenario["network"]["timeout_s"] = PATIENCE_S
        self.start("leader")
        self.restart()

    @unittest.skipUnless(shutil.which("strace"), "needs strace")
    def test_every_state_is_synced_and_a_slow_sync_holds_no_tick(self):
        self.start("a1", prefix=["strace", "-Dfy", "--seccomp-bpf", "-o", "calls",
                                 "-e", "trace=fsync,/^rename",
                                 "-e", "inject=fsync:delay_enter=1200ms"])
        self.start_all()
        self.kill("a1")
        self.assert_controlled("a1")
        steps = {r"fsync\(.*state.cotrack-partial>": "file ", r'rename.*a1.state"': "rename ",
                 r"fsync\(.*/out>": "folder "}
        calls = "".join(step for line in (self.folder / "calls").read_text().splitlines()
                        for pattern, step in steps.items() if re.search(pattern, line))
        self.assertRegex(calls, "^(file rename folder )+(file (rename )?)?$")


if __name__ == "__main__":
    unittest.main()
