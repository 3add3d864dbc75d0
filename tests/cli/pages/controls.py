"""What the tests of the live page's controls share: the Compose demo's fleet on loopback."""
import http.client
import json
import urllib.parse

from browser import ROOT
from live import NODES, LiveTest
from selenium.webdriver import ActionChains, Keys  # After browser, which skips without it.

# Its leader stands at the origin until it is told otherwise.
FLEET = (ROOT / "deploy/demo.yaml", "--set", "leader.trajectory=[[0, 0, 0], [1, 0, 0]]")
CURVE = ("--set", "network.security=curve")
CUT = {"fault": "{link: a1 -> a3, loss: 1}"}
OTHER_CUT = {"fault": "{link: a2 -> a4, loss: 1}"}
JSON = {"Content-Type": "application/json"}


def request(page, path, body=None, **headers):
    """Returns the status, and the reply's text."""
    connection = http.client.HTTPConnection(urllib.parse.urlsplit(page).netloc, timeout=60)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


def command(page, what, **headers):
    return request(page, "/command", json.dumps(what), **(JSON | headers))


class ControlTest(LiveTest):
    def run_fleet(self, *options):
        page = self.address_of(self.start("cotrack", "run", *FLEET, "--watch", "--port", 0,
                                          "--out", self._testMethodName, *options))
        self.open(page)
        self.wait_until(lambda: "4 of 4 agents tracking." in self.texts("#verdict"), "tracking")
        return page

    def start_by_hand(self):
        scenario = (*FLEET, *self.addresses())
        self.leader = self.start("cotrack-leader", *scenario, "--out", self._testMethodName)
        for name in NODES[1:]:
            self.start("cotrack-agent", *scenario, "--name", name, "--out", self._testMethodName)
        return scenario

    def watch(self, scenario, *options):
        return self.address_of(self.start("cotrack", "watch", *scenario, "--port", 0, *options))

    def press(self, element_id, right, down):
        """False, with nothing clicked, if the page moved before the button was down."""
        x, y = self.driver.execute_script(
            "const element = document.getElementById(arguments[0]);"
            "element.scrollIntoView({ block: 'center' });"
            "const box = element.getBoundingClientRect();"
            "return [box.x + box.width / 2, box.y + box.height / 2];", element_id)
        actions = ActionChains(self.driver)
        actions.w3c_actions.pointer_action.move_to_location(round(x + right), round(y + down))
        actions.click_and_hold().perform()
        if self.driver.execute_script(
                "return document.getElementById(arguments[0]).matches(':active')", element_id):
            return True
        actions.w3c_actions.pointer_action.move_to_location(0, 0)
        actions.release().perform()
        return False

    def click(self, element_id, right=0, down=0):
        """With the mouse, at that distance from the middle."""
        self.wait_until(lambda: self.texts("#plane .trail"), "the map")
        self.wait_until(lambda: self.press(element_id, right, down), f"a press on {element_id}")
        # Long enough for a new state to arrive while the button is down.
        ActionChains(self.driver).pause(0.4).release().perform()

    def wait_for_text(self, selector, text):
        self.wait_until(lambda: text in "".join(self.texts(selector)), f"'{text}' in {selector}")

    def wait_at(self, name, point):
        def is_there():
            rows = json.loads(request(self.opened[0], f"/state?plot={name}")[1])["series"][name]
            return max(abs(a - b) for a, b in zip(rows[-1][2:], point)) < 1e-4
        self.wait_until(is_there, f"{name} at {point}")

    def set_waypoint(self, *values):
        fields = self.driver.find_elements("css selector", "#waypoint input")
        for field, value in zip(fields, values, strict=True):
            field.clear()
            field.send_keys(str(value))
        fields[-1].send_keys(Keys.ENTER)

    def assert_only_this_cut_is_made(self, page, **headers):
        """Commands are taken in order, so one that got through before would show with this one."""
        self.assertEqual(command(page, OTHER_CUT, **headers)[0], 200)
        self.wait_for_row("links", Link="a2 → a4", Health="cut")
        self.assertEqual([row["Link"] for row in self.rows("links") if row["Health"] == "cut"],
                         ["a2 → a4"])
