"""What the tests of the live page share: real nodes on loopback."""
import re
import socket
import subprocess

from browser import BIN, PageTest

ENDLESS = ("--set", "network.mode=realtime", "--set", "ticks=1000000000")
NODES = ("leader", "a1", "a2", "a3", "a4")


class LiveTest(PageTest):
    def start(self, program, *arguments):
        log = self.folder / f"{self._testMethodName}-{len(self.started)}.log"
        with open(log, "w") as file:
            process = subprocess.Popen([BIN / program, *map(str, arguments)], cwd=self.folder,
                                       stdout=file, stderr=file)
        process.log = log
        self.started.append(process)
        return process

    def setUp(self):
        super().setUp()
        self.started = []
        self.addCleanup(self.stop_all)

    def stop_all(self):
        self.driver.get("about:blank")
        for process in self.started:
            process.terminate()
        for process in self.started:
            process.wait(60)

    def address_of(self, process):
        return self.wait_until(lambda: re.search(r"(http://\S+)\n", process.log.read_text()),
                               "the page's address")[1]

    def open_page_of(self, process, width=1200):
        self.open(self.address_of(process), width)

    def addresses(self):
        """A bound socket that never listens keeps its port for a node."""
        sets = []
        for node in NODES:
            reservation = socket.socket()
            self.addCleanup(reservation.close)
            reservation.bind(("127.0.0.1", 0))
            reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            key = "leader" if node == "leader" else f"agents.{node}"
            sets += ["--set", f"{key}.address=127.0.0.1:{reservation.getsockname()[1]}"]
        return sets

    def wait_for_row(self, section, **cells):
        self.wait_until(lambda: any(cells.items() <= row.items() for row in self.rows(section)),
                        f"{cells} in {section}")
