"""The table that a sweep prints, on terminals of several widths."""
import contextlib
import fcntl
import os
import pathlib
import pty
import re
import struct
import subprocess
import tempfile
import termios
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[4]
BIN = pathlib.Path(os.environ.get("CT_BIN_DIR", ROOT / "build/bin"))
SWEEP = [BIN / "cotrack", "sweep", ROOT / "examples/lossy-link.yaml", "--vary",
         "faults.0.loss=0,0.5", "--vary", "defaults.observer.old_messages=advance,hold"]


def on_terminal(width, folder):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, width, 0, 0))
    text = b""
    with subprocess.Popen(SWEEP, cwd=folder, stdout=theirs):
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux ends a terminal's output with EIO.
            while chunk := os.read(ours, 4096):
                text += chunk
    os.close(ours)
    return text.decode().replace("\r", "")


def figures(text):
    """The lines of the table, without their keys, and with its parts joined."""
    parts = [part.splitlines() for part in text.split("\n\n")[:-1]]
    return [[cell for line in lines for cell in re.split("  +", line)[2:]] for lines in zip(*parts)]


class Terminal(unittest.TestCase):
    def test_the_table_fits_and_loses_nothing(self):
        with tempfile.TemporaryDirectory() as folder:
            piped = subprocess.check_output(SWEEP, cwd=folder, text=True)
            self.assertEqual([len(line) for line in figures(piped)], [11] * 5)
            self.assertEqual(on_terminal(200, folder), piped)
            for width in (72, 80, 100, 140):
                text = on_terminal(width, folder)
                self.assertLessEqual(max(map(len, text.splitlines())), width)
                self.assertEqual(figures(text), figures(piped))


if __name__ == "__main__":
    unittest.main()
