"""Commands that the live page must not take."""
import json
import threading
import unittest
import wsgiref.simple_server

from controls import CURVE, CUT, ControlTest, command, request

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


def blank_site(environment, start_response):
    start_response("200 OK", [("Content-Type", "text/html")])
    return [b'<!DOCTYPE html><link rel="icon" href="data:,"><body>']


class LiveGuards(ControlTest):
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
