"""Nodes started by hand, and what can be seen of them from outside."""
import ctypes
import json
import math
import os
import re
import signal
import socket
import subprocess
import time
import zlib

PR_SET_PDEATHSIG = 1


class Failure(Exception):
    pass


def require(condition, complaint):
    if not condition:
        raise Failure(complaint)


def die_with_parent():
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Node:
    def __init__(self, name, programs, folder):
        self.name, self.folder = name, folder
        self.command = [programs / "cotrack-agent", "--name", name]
        if name == "leader":
            self.command = [programs / "cotrack-leader"]
        self.trace = folder / "out" / f"{name}.csv"
        self.process = self.log = None
        self.lives = 0
        self.kept = []  # The trace's length and checksum at each kill.
        self.last_rows = set()  # Its last tick at each kill.
        # Bound but not listening: nobody else is given the port, and the node can still take it.
        self.reservation = socket.socket()
        self.reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.reservation.bind(("127.0.0.1", 0))
        self.address = "%s:%d" % self.reservation.getsockname()

    def start(self):
        self.lives += 1
        self.log = self.folder / f"{self.name}.{self.lives}.log"
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                self.command + ["soak.yaml", "--out", "out"], cwd=self.folder, stdout=log,
                stderr=log, stdin=subprocess.DEVNULL, preexec_fn=die_with_parent)

    def require_alive(self):
        if self.process and self.process.poll() is not None:
            raise Failure(f"{self.name} ended with {self.process.returncode}: see {self.log}")

    def kill(self):
        """Returns the time of the kill, and whether it tore a row."""
        self.require_alive()
        self.process.kill()
        killed_ns = time.time_ns()
        self.process.wait()
        self.process = None
        text = self.trace.read_bytes()
        whole = text[:text.rfind(b"\n") + 1]
        self.kept.append((len(whole), zlib.crc32(whole)))
        self.last_rows.add(self.last_tick())
        return killed_ns, len(whole) < len(text)

    def stop(self):
        self.process.terminate()
        status = self.process.wait(60)
        require(status == 128 + signal.SIGTERM, f"{self.name} ended with {status}: see {self.log}")
        self.process = None

    def joined_at(self):
        """The first tick of this life, or None if it has had none."""
        if self.lives == 1:
            return 0
        found = re.search(r"tick (\d+): (restarted|joined)", self.log.read_text())
        return int(found[1]) if found else None

    def state(self):
        path = self.trace.with_suffix(".state")
        return json.loads(path.read_text().partition("\n")[2]) if path.exists() else {}

    def last_tick(self):
        if not self.trace.exists():
            return -1
        with open(self.trace, "rb") as trace:
            trace.seek(max(trace.seek(0, os.SEEK_END) - 1024, 0))
            rows = trace.read().split(b"\n")[1:-1]
        return int(rows[-1].partition(b",")[0]) if rows else -1

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def memory_kb(self):
        """What it has allocated and touched. Pages of libraries come and go, and are left out."""
        with open(f"/proc/{self.process.pid}/status") as status:
            return int(re.search(r"RssAnon:\s*(\d+)", status.read())[1])

    def outputs(self):
        """Yields each row's tick and output, once it has found the row whole and in order."""
        text = self.trace.read_bytes()
        for size, checksum in self.kept:
            require(zlib.crc32(memoryview(text)[:size]) == checksum,
                    f"{self.trace} has lost rows that it had at a kill")
        require(text.endswith(b"\n"), f"{self.trace} ends in a torn row")
        header, *rows = text.decode().splitlines()
        titles, last = header.split(","), -1
        for row in rows:
            cells = dict(zip(titles, row.split(",")))
            cells.pop("phase", None)
            sound = row.count(",") == len(titles) - 1 and all(
                cell and math.isfinite(float(cell)) for cell in cells.values())
            require(sound and int(cells["t"]) > last, f"{self.trace} has the row {row}")
            last = int(cells["t"])
            yield last, float(cells.get("y1") or cells["yd1"])
