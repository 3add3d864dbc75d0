"""The Python module, against requests spelled out byte by byte."""

import os
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import zmq

PACKAGE = Path(__file__).resolve().parents[2] / "python"
COUNTER = """
import cotrack
x = [0.0]
def step(u):
    x[0] += 1 / u[0]
    return x
"""


def apply(tick, u):
    return b"\x08" + tick + b"\x12\x08" + struct.pack("<d", u)


def state(*x):
    return bytes([0x0A, 8 * len(x)]) + struct.pack(f"<{len(x)}d", *x)


class Serve(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def start(self, program, path=PACKAGE):
        endpoint = f"ipc://{self.folder}/plant"
        self.plant = subprocess.Popen(
            [sys.executable, "-Buc", program], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
            cwd=self.folder, env={**os.environ, "PYTHONPATH": path, "COTRACK_ENDPOINT": endpoint})
        self.addCleanup(self.plant.communicate)
        self.addCleanup(self.plant.kill)
        self.socket = zmq.Context.instance().socket(zmq.REQ)
        self.addCleanup(self.socket.close, 0)
        self.socket.rcvtimeo = 30000
        self.socket.connect(endpoint)

    def ask(self, request):
        self.socket.send(request)
        return self.socket.recv()

    def test_reads_and_retries_do_not_step(self):
        self.start(COUNTER + "cotrack.serve(step, x)")
        self.assertEqual(self.ask(b""), state(0))
        self.assertEqual(self.ask(b"\x12\x08" + struct.pack("<d", 1)), state(1))
        self.assertEqual(self.ask(apply(b"\x00", 1)), state(1))
        self.assertEqual(self.ask(apply(b"\x80\x01", 0.5)), state(3))
        self.assertEqual(self.ask(b"\x08\x81\x01"), state(3))
        self.assertEqual(self.ask(apply(b"\x80\x01", 0.5)), state(3))
        self.assertEqual(self.ask(apply(b"\x81\x01", 0.25)), state(7))

    def test_unpacked_inputs_and_unknown_fields_are_read(self):
        self.start("import cotrack; cotrack.serve(lambda u: u, 0)")
        unpacked = b"\x11" + struct.pack("<d", 3) + b"\x11" + struct.pack("<d", 4)
        self.assertEqual(self.ask(b"\x1a\x02hi" + unpacked + b"\x20\x07"), state(3, 4))

    def test_a_state_function_is_measured_at_each_read(self):
        self.start("import cotrack; cotrack.serve(print, iter([5, 6]).__next__)")
        self.assertEqual([self.ask(b""), self.ask(b"")], [state(5), state(6)])
        self.assertIn(b"must return the state", self.ask(apply(b"\x01", 1)))

    def test_exceptions_and_bad_requests_become_errors(self):
        self.start(COUNTER + "cotrack.serve(step, x)")
        for request in b"\x08", b"\x12\x09abc", b"\x12\x03abc", b"\x0f":
            self.assertRegex(self.ask(request), b"^\x12.not a PlantRequest")
        self.assertRegex(self.ask(apply(b"\x01", 0)), b"^\x12.ZeroDivisionError")
        self.assertEqual(self.ask(apply(b"\x02", 1)), state(1))

    def test_a_failed_step_is_served_to_its_retry_and_to_no_read(self):
        self.start(COUNTER + "cotrack.serve(step, x)")
        self.assertEqual(self.ask(apply(b"\x01", 1)), state(1))
        for u in 0, 1:
            self.assertIn(b"ZeroDivisionError", self.ask(apply(b"\x02", u)))
        self.assertEqual(self.ask(b""), state(1))
        self.assertEqual(self.ask(apply(b"\x02", 1)), state(2))
        self.ask(apply(b"\x03", float("nan")))
        self.assertEqual(self.ask(b""), state(2))

    def test_the_watchdog_fires_once_when_inputs_stop(self):
        self.start(COUNTER + "cotrack.serve(step, x, on_silence=lambda: print(x), silence_s=0.05)")
        self.ask(apply(b"\x01", 1))
        self.assertEqual(self.plant.stdout.readline(), b"[1.0]\n")
        self.plant.terminate()
        self.assertEqual(self.plant.stdout.read(), b"")

    def test_a_signal_fires_the_watchdog_and_returns(self):
        self.start(COUNTER + "cotrack.serve(step, x, on_silence=lambda: print(x), silence_s=999)\n"
                   "print('returned')")
        self.ask(apply(b"\x01", 1))
        self.plant.send_signal(signal.SIGTERM)
        self.assertEqual(self.plant.stdout.read(), b"[1.0]\nreturned\n")
        self.assertEqual(self.plant.wait(), 0)

    def test_pip_installs_it_with_its_types(self):
        source, target = shutil.copytree(PACKAGE, self.folder / "source"), self.folder / "site"
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index",
                        "--no-deps", "--no-build-isolation", "--no-cache-dir", "--target", target,
                        source], check=True)
        self.assertTrue((target / "cotrack/py.typed").exists())
        self.start(COUNTER + "cotrack.serve(step, x)", path=target)
        self.assertEqual(self.ask(apply(b"\x01", 0.5)), state(2))


if __name__ == "__main__":
    unittest.main()
