"""The live page's controls, over the Compose demo's fleet on loopback."""
import http.client
import json
import threading
import unittest
import urllib.parse
import wsgiref.simple_server

from browser import ROOT, Plot
from live import NODES, LiveTest
from selenium.webdriver import ActionChains, Keys  # After browser, which skips without it.

# Its leader stands at the origin until it is told otherwise.
FLEET = (ROOT / "deploy/demo.yaml", "--set", "leader.trajectory=[[0, 0, 0], [1, 0, 0]]")
CURVE = ("--set", "network.security=curve")
CUT = {"fault": "{link: a1 -> a3, loss: 1}"}
OTHER_CUT = {"fault": "{link: a2 -> a4, loss: 1}"}
JSON = {"Content-Type": "application/json"}

# Every way in which a page can send a request to another site, and then put that site in a frame.
OTHER_SITE = """
const [page, body, done] = arguments;
const post = (options) => fetch(`${page}command`, { method: "POST", body, ...options });
const frame = (name) => document.body.appendChild(
  Object.assign(document.createElement("iframe"), { name }));
const loaded = (element) => new Promise((resolve) => (element.onload = resolve));
const headers = { "Content-Type": "application/json" };

const form = document.body.appendChild(Object.assign(document.createElement("form"),
  { method: "POST", action: `${page}command`, enctype: "text/plain", target: "answer" }));
// A form sends NAME=VALUE, which this makes into JSON: the = falls in a YAML comment.
form.append(Object.assign(document.createElement("input"),
  { name: `${body.slice(0, -2)} #`, value: '"}' }));
const [answer, framed] = [frame("answer"), frame("framed")];
const all = [loaded(answer), loaded(framed), post({ headers }), post({ mode: "no-cors", headers }),
  post({ mode: "no-cors", referrerPolicy: "no-referrer" })];
form.submit();
framed.src = page;
Promise.allSettled(all).then(() => done());
"""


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


def blank_site(environment, start_response):
    start_response("200 OK", [("Content-Type", "text/html")])
    return [b'<!DOCTYPE html><link rel="icon" href="data:,"><body>']


class LiveControl(LiveTest):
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

    def click(self, element_id, right=0, down=0):
        """With the mouse, at that distance from the middle. The element may be drawn again."""
        x, y = self.driver.execute_script(
            "const element = document.getElementById(arguments[0]);"
            "element.scrollIntoView({ block: 'center' });"
            "const box = element.getBoundingClientRect();"
            "return [box.x + box.width / 2, box.y + box.height / 2];", element_id)
        actions = ActionChains(self.driver)
        actions.w3c_actions.pointer_action.move_to_location(round(x + right), round(y + down))
        # Long enough for a new state to arrive while the button is down.
        actions.w3c_actions.pointer_action.pointer_down().pause(0.4).pointer_up()
        actions.perform()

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

    def test_a_click_cuts_a_link_and_another_heals_it_and_a_waypoint_moves_the_leader(self):
        self.run_fleet("--control", *CURVE)
        self.click("link:a1:a3")
        self.click("link:a2:a4")
        self.wait_for_text("#cuts", "Cut: a1 → a3, a2 → a4.")
        self.wait_for_row("events", Node="a3", Event="lost: a1")
        self.wait_for_row("events", Node="a4", Event="lost: a2")
        self.assertEqual(len(self.texts("#graph .cut")), 2)

        self.set_waypoint(3, -2, 25)
        self.wait_at("leader", (3, -2))
        self.wait_at("a1", (2.3, -1.3))
        self.wait_at("a3", (0.7, 0.7))
        self.wait_for_text("#verdict", "Off reference: a3, a4.")
        self.assertAlmostEqual(Plot(self.driver, "output-2").lines["reference"][0][-1][1], -2, 1)

        self.click("link:a1:a3")
        self.wait_at("a3", (3.7, -1.3))
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")
        self.wait_at("a4", (0.7, -0.7))
        self.assertEqual(self.texts("#cuts"), ["Cut: a2 → a4."])
        self.click("heal-all")
        self.wait_at("a4", (3.7, -2.7))

        # The map has both places in its middle, and this is up and to the left of that.
        self.click("plane", right=-120, down=-70)
        self.wait_until(lambda: "(3, −2)" not in (said := self.texts("#outcome")[0])
                        and said.startswith("Go to"), "the second waypoint")
        x, y = [float(field.get_attribute("value"))
                for field in self.driver.find_elements("css selector", ".coordinate")]
        self.assertTrue(x < 0 and y > -1, (x, y))
        self.wait_at("leader", (x, y))

    def test_the_keyboard_heals_what_tell_has_cut_and_a_refusal_is_explained(self):
        scenario = self.start_by_hand()
        self.open(self.watch(scenario, "--control"), width=360)
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")
        self.cotrack("tell", *scenario, "--fault", "{link: a1 -> a3, loss: 1}")
        self.wait_for_text("#graph .switch", "Heal a1 → a3")
        self.assert_fits_the_window()

        self.driver.execute_script("document.getElementById('link:a1:a3').focus()")
        for key, label in ((Keys.ENTER, "Cut a1 → a3"), (Keys.SPACE, "Heal a1 → a3")):
            ActionChains(self.driver).send_keys(key).perform()
            self.wait_for_text("#graph .switch", label)

        self.leader.kill()
        self.wait_for_row("nodes", Node="leader", Phase="lost")
        self.click("heal-all")
        self.wait_for_text("#outcome.refused", "leader")
        self.driver.get_log("browser")  # Chromium logs the status of a refusal.

    def test_a_page_without_control_shows_cuts_and_takes_no_commands(self):
        scenario = self.start_by_hand()
        page = self.watch(scenario)
        self.open(page)
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")
        self.assertEqual(command(page, CUT)[0], 405)
        self.assert_only_this_cut_is_made(self.watch(scenario, "--control"))
        self.assertEqual(len(self.texts("#graph .cut")), 1)
        self.assertEqual(self.texts("#control, .switch, form, #plane .pointer"), [])

    def test_another_site_can_neither_command_nor_frame_the_page(self):
        page = self.run_fleet("--control")
        site = wsgiref.simple_server.make_server("127.0.0.1", 0, blank_site)
        threading.Thread(target=site.serve_forever).start()
        self.addCleanup(site.server_close)
        self.addCleanup(site.shutdown)
        self.open(f"http://127.0.0.1:{site.server_port}/")
        self.driver.execute_async_script(OTHER_SITE, page, json.dumps(CUT))
        self.driver.switch_to.frame("framed")
        self.assertEqual(self.texts("#control"), [])
        self.driver.switch_to.default_content()
        self.assertIn("frame-ancestors", str(self.driver.get_log("browser")))
        self.driver.get_log("performance")

        # Each guard alone: a name that was pointed at loopback, another origin, a form's type.
        for headers in ({"Host": "elsewhere.invalid", "Origin": "http://elsewhere.invalid"},
                        {"Origin": f"http://127.0.0.1:{site.server_port}"}, {"Origin": "null"},
                        {"Content-Type": "text/plain; application/json"}):
            self.assertEqual(command(page, CUT, **headers)[0], 403, headers)
        self.opened.clear()
        self.open(page)
        self.assert_only_this_cut_is_made(page)

    def test_a_page_that_holds_a_key_needs_its_token(self):
        page, _, token = self.run_fleet("--control", *CURVE).partition("#token=")
        for guess in ("", "Bearer ", f"Bearer {token[:-1]}", f"Bearer {token[:-1]}x",
                      f"Bearer {token}0"):
            self.assertEqual(command(page, CUT, Authorization=guess)[0], 403, guess)
        self.assertNotIn(token, request(page, "/")[1] + request(page, "/state")[1])
        self.open(page)
        self.wait_for_text("#outcome.refused", "The controls are locked.")
        self.wait_for_row("links", Link="a1 → a3", Health="healthy")
        self.click("link:a1:a3")
        self.wait_for_text("#outcome.refused", "needs the page's token")
        self.driver.get_log("browser")
        self.assert_only_this_cut_is_made(page, Authorization=f"Bearer {token}")

    def test_a_bad_command_is_refused_with_its_cause(self):
        page = self.run_fleet("--control")
        (self.folder / "point.csv").write_text("1,2\n")
        for what, cause in (({"fault": "{link: a3 -> a1, loss: 1}"}, "a3"),
                            ({"fault": 1}, "expected"), ([], "expected"),
                            (CUT | {"heal": "all"}, "expected"),
                            ({"go_to": "[1]", "within": 5}, "2"),
                            ({"go_to": "[1, 2]", "within": 0}, "within"),
                            ({"go_to": "{file: point.csv}", "within": 5}, "file"),
                            ({"heal": "x" * 100000}, "too long")):
            status, text = command(page, what)
            self.assertEqual(status, 400, text)
            self.assertIn(cause, json.loads(text)["error"])
        self.assert_only_this_cut_is_made(page)


if __name__ == "__main__":
    unittest.main()
