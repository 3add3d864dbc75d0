"""The TCP ports of the caller's network namespace."""
import contextlib
import socket
import threading
from pathlib import Path

ESTABLISHED, LISTENING = "01", "0A"  # As /proc/net/tcp writes them.


def split(address):
    host, _, port = address.removeprefix("tcp://").rpartition(":")
    return host, int(port)


def sockets():
    """In any state, TIME_WAIT too. A row begins: number, own address, other address, state."""
    return [line.split() for table in ["tcp", "tcp6"]
            for line in Path("/proc/thread-self/net", table).read_text().splitlines()[1:]]


def states_on(port):
    """Of the sockets whose own port it is."""
    return [row[3] for row in sockets() if int(row[1][-4:], 16) == port]


def self_connections():
    return [row for row in sockets() if row[1] == row[2]]


def failed_dials():
    """How many there have been in the namespace."""
    lines = Path("/proc/thread-self/net/snmp").read_text().splitlines()
    titles, counts = (line.split() for line in lines if line.startswith("Tcp:"))
    return int(counts[titles.index("AttemptFails")])


def carry(source, sink):
    with contextlib.suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
    sink.close()


@contextlib.contextmanager
def forwarded(address, target):
    """Meanwhile, connections to `address` reach `target`."""
    def serve():
        with contextlib.suppress(OSError):
            while True:
                ends = server.accept()[0], socket.create_connection(split(target))
                for pair in ends, ends[::-1]:
                    threading.Thread(target=carry, args=pair, daemon=True).start()
    with socket.create_server(split(address)) as server:
        threading.Thread(target=serve, daemon=True).start()
        try:
            yield
        finally:
            server.shutdown(socket.SHUT_RDWR)  # Closing alone would leave it in accept, listening.
