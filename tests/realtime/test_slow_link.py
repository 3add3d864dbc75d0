"""The leader is far away, as over a satellite: a round trip to it takes 600 ms."""
import collections
import fcntl
import os
import select
import struct
import threading
import time
import unittest

from namespaces import CLONE_NEWNET, LIBC, IsolatedFleetTest, ip

NEAR, FAR = "192.0.2.1", "192.0.2.2"
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x1, 0x1000


class Wire(threading.Thread):
    """Carries packets between two tunnels. Its delay can change, and while `cut` it loses all."""

    def __init__(self, ends):
        super().__init__(daemon=True)
        self.ends, self.delay_s, self.cut, self.running = ends, 0.3, False, True

    def run(self):
        under_way = collections.deque()
        while self.running:
            for end in select.select(self.ends, [], [], 0.005)[0]:
                packet, other = os.read(end, 65536), self.ends[end == self.ends[0]]
                if not self.cut:
                    under_way.append((time.monotonic() + self.delay_s, other, packet))
            while under_way and under_way[0][0] <= time.monotonic():
                os.write(*under_way.popleft()[1:])

    def stop(self):
        self.running = False
        self.join()


class SlowLink(IsolatedFleetTest):
    def open_tunnel(self, address):
        if not os.access("/dev/net/tun", os.R_OK | os.W_OK):
            self.skipTest("cannot delay packets without /dev/net/tun")
        end = os.open("/dev/net/tun", os.O_RDWR)
        self.addCleanup(os.close, end)
        fcntl.ioctl(end, TUNSETIFF, struct.pack("16sH22x", b"wire", IFF_TUN | IFF_NO_PI))
        ip(f"address add {address}/24 dev wire", "link set dev wire up")
        return end

    def setUp(self):
        super().setUp()
        self.far, far_end = self.open_namespace(), self.open_tunnel(FAR)
        self.enter_new_namespace()
        self.near = self.open_namespace()
        self.wire = Wire([self.open_tunnel(NEAR), far_end])
        self.wire.start()
        self.addCleanup(self.wire.stop)
        self.plan()
        self.node("leader")["address"] = f"{FAR}:7000"
        self.node("a1")["address"] = f"{NEAR}:7000"

    def start_fleet(self, curve):
        self.secure(curve)
        self.assertEqual(LIBC.setns(self.far, CLONE_NEWNET), 0)
        self.start("leader")
        self.assertEqual(LIBC.setns(self.near, CLONE_NEWNET), 0)
        self.start_all()
        self.wait_for_news("a1")

    def time_recovery(self, outage_s):
        self.wire.cut = True
        time.sleep(outage_s)
        self.wire.cut = False
        healed, heard = time.monotonic(), self.newest_heard("a1")
        self.wait_until("the link", lambda: self.newest_heard("a1") > heard + 25)
        return time.monotonic() - healed

    def test_an_agent_joins_under_curve_and_keeps_its_connection_when_packets_are_lost(self):
        self.start_fleet(curve=True)
        self.time_recovery(0.7)
        self.wait_for_news("a1")
        link = self.state("a1")["links"][0]
        # A few may be waiting for their tick. A new connection would have cost all 35 and more.
        self.assertLess(link["sent"] - link["received"], 15)
        self.assert_controlled("a1")
        self.assertNotIn("refused", self.log("a1") + self.log("leader"))

    def test_a_fast_link_that_comes_back_slow_is_found_again(self):
        self.wire.delay_s = 0
        self.start_fleet(curve=False)
        self.wire.delay_s = 0.3
        self.assertLess(self.time_recovery(3), 8)
        self.assert_controlled("a1")


if __name__ == "__main__":
    unittest.main()
