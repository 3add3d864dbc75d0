"""Places to write that can be made to fail: a disk that fills, a file that hangs, and a pipe or a
terminal that nobody reads. Each is a context manager."""
import contextlib
import errno
import fcntl
import itertools
import os
import select
import shutil
import signal
import subprocess
import termios
import unittest
from pathlib import Path


class SmallDisk(contextlib.AbstractContextManager):
    """A tmpfs on the empty folder `mount_point`, seen only by a process that holds it.

    Others reach it at `path`, through that process. It ends when its input closes."""

    def __init__(self, mount_point, size="4m"):
        script = f'mount -t tmpfs -o size={size},nr_inodes=200 none "$0" && echo && exec cat'
        as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
        self.holder = subprocess.Popen(
            ["unshare", *as_root, "--mount", "sh", "-c", script, mount_point],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if not self.holder.stdout.readline():
            self.holder.communicate()
            raise unittest.SkipTest("a small disk of its own needs a mount namespace")
        self.path = Path(f"/proc/{self.holder.pid}/root{mount_point}")
        self.ballast = self.path / "ballast"

    def __exit__(self, *_):
        self.holder.communicate()

    def fill(self):
        """Leaves room for no byte, and for no new file or folder."""
        self.ballast.mkdir()
        with open(self.ballast / "bytes", "wb", buffering=0) as file, self.until_full():
            while True:
                file.write(bytes(65536))
        with self.until_full():
            for number in itertools.count():
                (self.ballast / str(number)).touch()

    def free(self):
        shutil.rmtree(self.ballast)

    @staticmethod
    @contextlib.contextmanager
    def until_full():
        try:
            yield
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise


@contextlib.contextmanager
def hanging(path):
    """Whoever opens the file to write it waits, up to the kernel's lease-break-time (45 s)."""
    signal.signal(signal.SIGIO, signal.SIG_IGN)
    with open(path) as file:
        while True:
            with contextlib.suppress(BlockingIOError):  # It is being written just now.
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
                break
        yield


class Outlet(contextlib.AbstractContextManager):
    """Give `end` to a process as its output. After `block`, a write waits until `unblock`."""

    def __init__(self, reader, end):
        self.reader, self.end, self.text = open(reader, "rb", buffering=0), end, ""

    def __exit__(self, *_):
        self.reader.close()
        os.close(self.end)

    def read(self):
        """All that has come so far."""
        while select.select([self.reader], [], [], 0)[0]:
            self.text += self.reader.read(65536).decode(errors="replace")
        return self.text


class Pipe(Outlet):
    def __init__(self):
        super().__init__(*os.pipe())

    def block(self):
        # Opened anew, so that the process's own end stays a blocking one.
        filler = os.open(f"/proc/self/fd/{self.end}", os.O_WRONLY | os.O_NONBLOCK)
        with contextlib.suppress(BlockingIOError):
            while True:
                os.write(filler, b"\n")
        os.close(filler)

    def unblock(self):
        self.read()


class Terminal(Outlet):
    def __init__(self):
        super().__init__(*os.openpty())

    def block(self):
        """As Ctrl-S does."""
        termios.tcflow(self.end, termios.TCOOFF)

    def unblock(self):
        termios.tcflow(self.end, termios.TCOON)
