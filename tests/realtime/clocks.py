"""The clocks of a pretended host. Only the processes started on it see them move."""
import contextlib
import os
import signal
import struct
import subprocess
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().with_name("shifted_clock.c")


def is_stopped(process):
    threads = Path(f"/proc/{process.pid}/task").glob("*/stat")
    return all(stat.read_text().rpartition(")")[2].split()[0] in "TZ" for stat in threads)


class Host:
    """A command that begins with `prefix` runs on this host. Its files go in `folder`."""

    def __init__(self, folder, name="host"):
        library = Path(folder) / "shifted_clock.so"
        if not library.exists():
            subprocess.run(["cc", "-shared", "-fPIC", "-o", library, SOURCE], check=True)
        self.path = Path(folder) / f"{name}.clocks"
        self.path.write_bytes(struct.pack("qq", 0, 0))
        sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        self.prefix = ["env", f"LD_PRELOAD={library}", f"CT_CLOCK_SHIFTS={self.path}",
                       f"ASAN_OPTIONS={sanitizer}"]

    def shift(self, monotonic_s=0.0, wall_s=0.0):
        """Moves the clocks on, or back, from where they are."""
        with open(self.path, "r+b") as file:
            monotonic_ns, wall_ns = struct.unpack("qq", file.read())
            file.seek(0)
            file.write(struct.pack("qq", monotonic_ns + int(monotonic_s * 1e9),
                                   wall_ns + int(wall_s * 1e9)))

    @contextlib.contextmanager
    def suspended(self, *processes):
        """Stops the host's processes, and its monotonic clock with them, as a suspend does."""
        for process in processes:
            process.send_signal(signal.SIGSTOP)
        while not all(is_stopped(process) for process in processes):
            time.sleep(0.001)
        since = time.monotonic()
        try:
            yield
        finally:
            self.shift(monotonic_s=since - time.monotonic())
            for process in processes:
                process.send_signal(signal.SIGCONT)
