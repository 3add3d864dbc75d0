"""A fleet whose nodes find each other by name, in an /etc/hosts that only they see."""
from namespaces import IsolatedFleetTest

PORT = 7000
STALE_S = 1.0  # Longer than the half second for which a node waits before it reports a refusal.
FALSE_ALARM = "mismatch|refused|dropped a message"
WITH_HOSTS = ["unshare", "--mount", "sh", "-c", 'mount --bind hosts /etc/hosts && exec "$@"', "sh"]


class NamedFleetTest(IsolatedFleetTest):
    names = ()

    def give_names(self, *names):
        """Each of these nodes gets a host of its own, and the same port as the others."""
        self.names = names
        for number, name in enumerate(names, 2):
            self.node(name).update(address=f"{name}.test:{PORT}", bind=f"127.0.0.{number}:{PORT}")
        self.publish_names()

    def publish_names(self):
        lines = [f"{self.node(name)['bind'].partition(':')[0]} {name}.test\n"
                 for name in self.names]
        (self.folder / "hosts").write_text("".join(lines))

    def swap(self, *names):
        """From their next start, the two listen at each other's address. The names stay behind."""
        one, other = map(self.node, names)
        one["bind"], other["bind"] = other["bind"], one["bind"]

    def start(self, name, prefix=(), **options):
        return super().start(name, [*WITH_HOSTS, *prefix] if self.names else prefix, **options)
