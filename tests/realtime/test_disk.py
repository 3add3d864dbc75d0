"""A disk that fills or hangs, and a trace that is rotated, keep no input from the plant."""
import os
import shutil
import unittest

from disks import SmallDisk, hanging
from fleet import PATIENCE_S
from records import STOPPED, RecordsTest


class FullDisk(RecordsTest):
    def setUp(self):
        super().setUp()
        (self.folder / "disk").mkdir()
        self.disk = self.enterContext(SmallDisk(self.folder / "disk"))
        self.out = self.disk.path / "out"

    def test_rows_wait_for_room_and_none_is_lost(self):
        self.start_all()
        self.disk.fill()
        self.wait_for_log("a1", "a1.csv: No space left on device")
        self.wait_for_inputs("a1", 30)
        self.disk.free()
        self.wait_for_log("a1", "records its trace again")
        self.assertEqual(self.stop("a1"), STOPPED)
        self.assert_controlled("a1")
        self.assert_no_row_lost("a1", "a1.csv")

    def test_rows_that_never_find_room_are_counted(self):
        self.scenario["ticks"] = 500
        self.start_all()
        self.wait_until("a1 to reserve room", lambda: self.state("a1")["ticks"] > 60)
        self.disk.fill()
        self.assertEqual(self.processes["a1"].wait(PATIENCE_S), 1)
        self.processes["leader"].wait(PATIENCE_S)
        self.assert_controlled("a1")
        self.disk.free()
        ticks, summary = self.ticks_in("a1.csv"), self.report()
        lost = summary["agents"]["a1"]["rows_lost"]
        self.assertGreater(lost, 0)
        self.assertEqual(ticks, list(range(ticks[0], 500 - lost)))
        self.assertRegex(summary["message"], "lost rows of the trace: .*a1")
        self.assertIn(f"has lost {lost} rows", str(summary["events"]))

    def test_a_restart_on_a_full_disk_takes_up_the_gains(self):
        self.start_all()
        self.disk.fill()
        self.kill("a1")
        self.start("a1")
        self.wait_for_log("a1", "restarted from its saved state")
        self.wait_for_log("a1", "without recording its state")
        inputs = self.wait_for_inputs("a1", 100)
        self.assertLess(max(abs(each.x[0]) for each in inputs[-20:]), 1.001)

    def test_nodes_start_with_no_room_even_for_their_folder(self):
        self.disk.fill()
        self.start_plant("a1")
        self.start("leader")
        self.start("a1")
        self.wait_for_log("a1", "learned its gains")
        self.wait_for_inputs("a1", 10)
        self.disk.free()
        self.assertEqual([self.stop("a1"), self.stop("leader")], [STOPPED, STOPPED])
        self.assert_controlled("a1")
        self.assert_no_row_lost("a1", "a1.csv")
        self.assertEqual(self.report()["status"], "ok")


class Rotation(RecordsTest):
    def test_a_trace_that_is_moved_or_emptied_goes_on_in_a_new_file(self):
        self.start_all()
        trace = self.out / "a1.csv"
        trace.rename(self.out / "a1.csv.1")
        self.wait_for_log("a1", "goes on in a new file")
        shutil.copy(trace, self.out / "a1.csv.2")
        os.truncate(trace, 0)
        self.wait_for_log("a1", "goes on in a new file", count=2)
        self.assertEqual(self.stop("a1"), STOPPED)
        self.assert_controlled("a1")
        ticks = self.ticks_in("a1.csv.1", "a1.csv.2")
        self.assertEqual(ticks, list(range(ticks[0], ticks[-1] + 1)))
        self.assert_no_row_lost("a1", "a1.csv")

    def test_a_folder_that_is_removed_comes_back_whole(self):
        self.start_all()
        shutil.rmtree(self.out.rename(self.folder / "gone"))
        self.wait_for_log("a1", "goes on in a new file")
        self.wait_for_inputs("a1", 30)
        self.assertEqual([self.stop("a1"), self.stop("leader")], [STOPPED, STOPPED])
        self.assert_controlled("a1")
        self.assert_no_row_lost("a1", "a1.csv")
        self.assertEqual(self.report()["status"], "ok")


class HungDisk(RecordsTest):
    def test_a_write_that_hangs_holds_neither_a_tick_nor_a_signal(self):
        self.start_all()
        with hanging(self.out / "a1.csv"):
            self.wait_for_log("a1", "a write has not ended")
        self.wait_for_log("a1", "records its trace again")
        with hanging(self.out / "a1.csv"):
            self.wait_for_inputs("a1", 20)
            self.assertEqual(self.stop("a1"), 1)
        self.assertIn("ends without its result", self.log("a1"))
        self.assert_controlled("a1")
        ticks = self.ticks_in("a1.csv")
        self.assertEqual(ticks, list(range(ticks[0], ticks[-1] + 1)))


if __name__ == "__main__":
    unittest.main()
