"""An agent that hears so many that its whole status would not fit in a message."""
import json
import resource
import socket
import subprocess
import unittest
import urllib.request

from fleet import PROGRAMS, FleetTest

ABSENT = [f"{number:04}".rjust(63, "n") for number in range(1500)]


class LargeStatus(FleetTest):
    def mute_address(self):
        """Dialling one that listens costs less than being refused ten times a second."""
        listener = socket.create_server(("127.0.0.1", 0))
        self.addCleanup(listener.close)
        return "%s:%d" % listener.getsockname()

    def page_entry(self, address):
        try:
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with opener.open(f"http://{address}/state", timeout=30) as answer:
                return json.load(answer)["nodes"][1]
        except OSError:
            return {}

    def test_health_and_the_live_page_still_see_it(self):
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        if most < 8 * len(ABSENT):
            self.skipTest(f"a process may open only {most} files")
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
        # Between two ticks it must dial 1,500 neighbours, and describe them to each watcher.
        self.plan(a1=["leader"])["network"]["period_ms"] = 250
        (self.folder / "watched.yaml").write_text(json.dumps(self.scenario))
        agents = self.scenario["agents"]
        agents["a1"]["hears"] = [*ABSENT, "leader"]
        for name in ABSENT:
            agents[name] = {"hears": ["leader"], "address": self.mute_address()}
        self.start_plant("a1")
        self.start("a1")
        self.scenario["agents"] = {"a1": agents["a1"] | {"hears": ["leader"]}}
        self.start("leader")
        self.wait_for_inputs("a1", 4)
        self.wait_until("a1 to save", lambda: self.state("a1"))
        self.assertGreater(len(json.dumps(self.state("a1")["links"], separators=",:")), 256 * 1024)

        health = [PROGRAMS / "cotrack", "health", self.folder / "watched.yaml", "--name", "a1"]
        self.wait_until("a1 to be healthy",
                        lambda: subprocess.run(health, capture_output=True).returncode == 0)
        address = self.reserve_address()
        self.spawn("watch", [PROGRAMS / "cotrack", "watch", "watched.yaml",
                             "--port", address.partition(":")[2]])
        self.wait_until("the page to show a1", lambda: self.page_entry(address).get("answers"))
        entry = self.page_entry(address)
        self.assertEqual(entry["links"][0]["from"], "leader")
        self.assertEqual(len(entry["links"]) + entry["links_omitted"], len(ABSENT) + 1)
        self.wait_for_inputs("a1", 8)


if __name__ == "__main__":
    unittest.main()
