// The live page's controls. They send commands to cli/pages/live/live_command.c, and say what came
// of each. What is in force is shown from the nodes' status, whoever asked for it.
/* global html, byId, formatNumber, listNames */
/* exported controlPanel, linkSwitch, goTo */
"use strict";

const DEFAULT_WITHIN_MS = 3000;

// The browser keeps the address's fragment to itself, and from other sites.
const token = () => new URLSearchParams(location.hash.slice(1)).get("token") || "";

function say(text, refused) {
  byId("outcome").textContent = text;
  byId("outcome").classList.toggle("refused", Boolean(refused));
}

async function post(command) {
  const headers = { "Content-Type": "application/json",
    Authorization: `Bearer ${encodeURIComponent(token())}` };
  try {
    return await (await fetch("command",
      { method: "POST", headers, body: JSON.stringify(command) })).json();
  } catch (problem) {
    return { error: "cotrack did not answer, so the leader may or may not have the command." };
  }
}

// The server takes one command at a time, so quick clicks wait their turn.
let turn = Promise.resolve();

function send(command, what) {
  turn = turn.then(async () => {
    say(`${what}…`);
    const { done, error } = await post(command);
    say(`${what}: ${error || done}`, error);
  });
}

// The control of a link, as graph.js takes it. `cut` is the told fault that cuts it, if any.
function linkSwitch(from, to, cut) {
  const arrow = (link) => link.replace("->", "→");
  const link = `${from} -> ${to}`;
  const [label, command] = !cut ? [`Cut ${arrow(link)}`, { fault: `{link: "${link}", loss: 1}` }]
    : cut.partition ? [`Heal the partition of ${listNames(cut.partition)}`,
      { heal: cut.partition[0] }]
      : [`Heal ${arrow(cut.link)}`, { heal: cut.link }];
  return { id: `link:${from}:${to}`, label, press: () => send(command, label) };
}

const coordinates = () => [...byId("waypoint").querySelectorAll(".coordinate")];

function submitWaypoint() {
  const point = coordinates().map((input) => input.valueAsNumber);
  send({ go_to: JSON.stringify(point), within: byId("within").valueAsNumber },
    `Go to (${point.map((value) => formatNumber(value)).join(", ")})`);
}

// Sets the first outputs of the waypoint, and sends it.
function goTo(point) {
  point.forEach((value, k) => (coordinates()[k].value = value));
  byId("waypoint").requestSubmit();
}

function waypointForm(start, periodMs) {
  const number = (attributes) => html("input", { type: "number", required: "", ...attributes });
  const submit = (event) => {
    event.preventDefault();
    submitWaypoint();
  };
  return html("form", { id: "waypoint", submit }, "Send the leader to",
    start.map((value, k) => number({ class: "coordinate", step: "any",
      "aria-label": `Output ${k + 1}`, value: Number(Number(value).toFixed(2)) })),
    html("label", {}, "within ",
      number({ id: "within", min: 1, value: Math.ceil(DEFAULT_WITHIN_MS / periodMs) }), " ticks"),
    html("button", {}, "Go"));
}

// control: {locked: commands need the token}. The panel's update() takes the links that are cut,
// as {from, to}; the told faults that are in force; and the leader's last waypoint, if it has any.
function controlPanel(control, periodMs) {
  const cutLinks = html("span", { id: "cuts" });
  const healAll = html("button", { id: "heal-all",
    click: () => send({ heal: "all" }, "Heal all") }, "Heal all");
  const row = html("div", { class: "row" }, html("div", {}, healAll, cutLinks));
  const locked = control.locked && !token();
  const panel = html("div", { id: "control" }, row,
    html("p", { id: "outcome", role: "status", class: locked ? "refused" : null },
      locked ? "The controls are locked. Open the address that cotrack printed, with its #token=."
        : "Click a link in the graph to cut it, and again to heal it."));
  addEventListener("hashchange", () => say(""));
  panel.update = (cuts, faults, waypoint) => {
    cutLinks.textContent = cuts.length === 0 ? "No link is cut."
      : `Cut: ${listNames(cuts.map(({ from, to }) => `${from} → ${to}`))}.`;
    healAll.disabled = faults.length === 0;
    if (waypoint && !byId("waypoint")) row.append(waypointForm(waypoint, periodMs));
  };
  return panel;
}
