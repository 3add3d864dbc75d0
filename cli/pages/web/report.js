// The report of one run: the verdict, the tables, and where the figures go.
/* global html, byId, section, table, facts, badge, swatch, plural, formatCount, formatError,
   formatNumber, counter, eventsTable, openPage, graphFigure, trackingFigures, pathFigure,
   learningFigures, listNames, colorOf, INK, GREY, ALARM */
"use strict";

const MAX_CAUSES = 5;

const isOff = (agent) => agent.status === "tracking" && agent.on_reference === false;
const isUnusable = (agent) => agent.status === "tracking" && agent.usable === false;

function causeOf(agent) {
  if (agent.status === "failed") return agent.message;
  if (isOff(agent)) return "off the reference";
  return isUnusable(agent) ? "the samples do not show that the gain stabilizes the plant" : null;
}

function causes(run) {
  const sharing = new Map();
  for (const node of [{ name: "leader", ...run.leader }, ...run.agents]) {
    const cause = causeOf(node);
    if (cause === null) continue;
    if (!sharing.has(cause)) sharing.set(cause, []);
    sharing.get(cause).push(node.name);
  }
  return html("ul", {}, [...sharing].slice(0, MAX_CAUSES).map(([cause, names]) =>
    html("li", {}, html("b", {}, listNames(names)), `: ${cause}`)));
}

function verdict(run) {
  const { agents, tracking, off_reference: off, worst_error: error, worst_rms_error: rmsError,
    worst_gain_error: gainError } = run.counts;
  const ok = run.status === "ok";
  const who = tracking < agents ? `${formatCount(tracking)} of ${plural(agents, "agent")}`
    : agents === 1 ? "The agent" : `All ${plural(agents, "agent")}`;
  const sentence = off === 0 ? `${who} learned gains and ended in the tracking phase.`
    : `${who} learned gains, but the final error reaches ${formatError(error)}, and ` +
      `${formatCount(off)} ended off the reference.`;
  const tone = !ok ? "bad" : off > 0 || run.agents.some(isUnusable) ? "busy" : "good";
  const timing = run.mode === "realtime" ? `realtime, ${formatNumber(run.period_ms)} ms` : run.mode;
  return [
    html("div", { id: "verdict", class: `verdict ${tone}` },
      html("p", {}, html("b", {}, ok ? run.stopped ? "The run was stopped. " : "The run finished. "
        : "The run failed. "), sentence),
      causes(run)),
    facts([
      rmsError !== null && ["Largest RMS error", formatError(rmsError)],
      error !== null && ["Largest final error", formatError(error)],
      gainError !== null && ["Largest gain error", formatError(gainError)],
      ["Ticks", formatCount(run.ticks)],
      ["Mode", timing],
      run.tick_us > 0 && ["Time a tick", run.tick_us < 1000
        ? `${formatNumber(run.tick_us, 3)} µs` : `${formatNumber(run.tick_us / 1000, 3)} ms`],
      ["Seed", run.seed],
    ]),
  ];
}

function partOf(rows, total, which, file = "summary.json") {
  return rows.length < total &&
    `These are the ${formatCount(rows.length)} ${which}, of ${formatCount(total)}. ` +
    `${file} has them all.`;
}

function agentsSection(run) {
  const any = (key) => run.agents.some((agent) => agent[key]);
  const iterations = (agent) => (agent.learned
    ? `${agent.stabilizing_iterations} + ${agent.improving_iterations}` : "–");
  const error = (title, key, hint) =>
    ({ title, hint, numeric: true, cell: (agent) => formatError(agent[key]) });
  const scores = run.agents.map(({ score }) => score).filter(Boolean);
  const note = [
    partOf(run.agents, run.counts.agents, "worst") || (run.fleet && "Worst first."),
    scores.length > 0 && "RMS and peak errors are over ticks " +
      `${formatCount(scores[0].from)} to ${formatCount(scores[0].until - 1)}.`,
    scores.some(({ against }) => against === "estimate") &&
      "Without traces to go by, they are against an agent’s own estimate of the reference.",
  ].filter(Boolean).join(" ");
  return section("agents", "Agents", note, table([
    { title: "Agent", cell: ({ name }) => [swatch(colorOf(run, name) || GREY), name] },
    { title: "Status", cell: (agent) => badge(isOff(agent) ? "off reference" : agent.status) },
    error("RMS error", "rms_error"), error("Peak error", "peak_error"),
    error("Tolerance", "tolerance", "For the RMS error over the last tenth of the run"),
    error("Final error", "final_error", "The largest |y − y_d − offset| over the last ten ticks"),
    run.counts.worst_gain_error !== null &&
      error("Gain error", "gain_error", "‖K − K*‖ / ‖K*‖, where K* is the model’s LQR gain"),
    counter("Samples", "samples"),
    { title: "Iterations", numeric: true, cell: iterations, hint: "Stabilizing + improving" },
    counter("Learned at", "learned_at", "The first tick after exploration"),
    run.mode === "realtime" && counter("Late ticks", "missed_deadlines"),
    any("restarts") && counter("Restarts", "restarts"),
    any("relearned") && counter("Relearned", "relearned"),
    any("limit_violations") && counter("Past limits", "limit_violations"),
    any("message") && { title: "Message", wide: true,
      cell: ({ message, warns }) => html("span", { class: warns ? null : "range" }, message) },
  ], run.agents));
}

function trackingSection(run) {
  const figures = trackingFigures(run);
  const notes = figures ? [
    run.fleet && `The band spans all agents; the lines are the ${run.plotted.length} worst.`,
    run.thinned && "The run is thinned to the lowest and highest value in each stretch of ticks, " +
      "so spikes survive. Its start and end are complete.",
    run.counts.tracking < run.counts.agents && "An agent that failed may run off the scale.",
    run.outputs > run.outputs_plotted &&
      `The first ${run.outputs_plotted} of ${run.outputs} outputs are plotted.`,
    !run.reference && "Errors need the leader’s trace or its values, and neither is here.",
  ] : [run.trace_every === 0 ? "This run kept no traces: trace_every is 0."
    : run.hurried ? "The run was stopped. “cotrack report” on its folder plots its long traces."
      : "There are no traces to plot."];
  return section("tracking", "Tracking", notes.filter(Boolean).join(" "), figures);
}

function networkSection(run) {
  const states = new Map(run.agents.map((agent) =>
    [agent.name, isOff(agent) ? "off reference" : agent.status]));
  states.set("leader", run.leader.status);
  const lossy = new Set(run.links.filter((link) => link.dropped > 0)
    .map((link) => `${link.from} ${link.to}`));
  const down = (state) => state === "failed" || state === "crashed";
  const caption = [run.graph.names.length <= 100 && "An arrow points to the node that hears.",
    lossy.size > 0 && "A dashed link dropped messages.",
    [...states.values()].some(down) && "A crossed node failed or crashed.",
  ].filter(Boolean).join(" ");
  const graph = graphFigure(run.graph, caption,
    (name) => ({
      color: name === "leader" ? INK : colorOf(run, name) || GREY,
      marked: Boolean(colorOf(run, name)), state: states.get(name), crossed: down(states.get(name)),
    }),
    (from, to) => (lossy.has(`${from} ${to}`) ? { color: ALARM, dash: "4 3" } : {}));
  const paths = pathFigure(run);
  graph.classList.toggle("wide", !paths);
  return section("network", paths ? "Network and paths" : "Network", null,
    html("div", { class: "grid" }, graph, paths));
}

function learningSection(run) {
  const figures = learningFigures(run);
  if (figures.length === 0) return null;
  const modelled = run.plotted.some(({ learning }) => learning && learning.K);
  const note = "Open markers are stabilizing iterations; filled ones are policy iteration. " +
    (modelled ? "Starred values come from the scenario’s model, which the agents never see."
      : "The scenario has no model to compare the gains with.");
  return section("learning", "Learning", note, html("div", { class: "grid thirds" }, figures));
}

function linksSection(run) {
  const age = (title, key) =>
    ({ title, numeric: true, hint: "In ticks", cell: (link) => formatNumber(link[key], 3) });
  const note = partOf(run.links, run.counts.links, "that dropped or rejected the most");
  return run.links.length > 0 && section("links", "Links", note, table([
    { title: "Link", cell: (link) => `${link.from} → ${link.to}` },
    counter("Sent", "sent"), counter("Received", "received"), counter("Dropped", "dropped"),
    counter("Duplicated", "duplicated"), counter("Rejected", "rejected"),
    age("Mean age", "mean_age"), age("Greatest age", "max_age"),
  ], run.links));
}

function faultsSection(run) {
  const until = (fault) => (fault.until >= run.ticks ? "the end" : formatCount(fault.until));
  const note = partOf(run.faults, run.fault_count, "first", "scenario.yaml");
  return run.faults.length > 0 && section("faults", "Faults", note, table([
    counter("From", "from"), { title: "Until", numeric: true, cell: until },
    { title: "Fault", wide: true, cell: (fault) => fault.text },
  ], run.faults));
}

function eventsSection(run) {
  const note = partOf(run.events, run.counts.events, "first and last");
  return run.events.length > 0 && section("events", "Events", note, eventsTable(run.events));
}

const SPELLINGS = {
  MATLAB: (name, rows) => `${name} = [${
    rows.map((row) => row.join(" ")).join(`;\n${" ".repeat(name.length + 4)}`)}];`,
  NumPy: (name, rows) => `${name} = np.array([${
    rows.map((row) => `[${row.join(", ")}]`).join(`,\n${" ".repeat(name.length + 13)}`)}])`,
};

function gainsSection(run) {
  const agents = run.agents.filter((agent) => agent.gains);
  const learned = run.counts.learned;
  if (learned === 0) return null;
  const code = html("pre", {});
  const choice = (label, names) => html("select", { "aria-label": label, change: () => fill() },
    names.map((name) => html("option", {}, name)));
  const whose = choice("Agent", [...(agents.length <= 8 ? ["every agent"] : []),
    ...agents.map((agent) => agent.name)]);
  const language = choice("Language", Object.keys(SPELLINGS));
  const copy = html("button", { click: () => {
    // A page opened from a file may not use the clipboard's own interface.
    getSelection().selectAllChildren(code);
    copy.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  } }, "Copy");
  const fill = () => {
    const all = whose.value === "every agent";
    const spell = ({ name, gains }) => Object.entries(gains).map(([key, rows]) =>
      SPELLINGS[language.value](all ? `${key}_${name.replace(/-/g, "_")}` : key, rows)).join("\n");
    const chosen = agents.filter(({ name }) => all || name === whose.value);
    code.textContent = chosen.map(spell).join("\n\n");
    copy.textContent = "Copy";
  };
  fill();
  const note = `Each agent applies u = −Kx + Tζ${run.offsets ? " + u0" : ""}. ` +
    "K has the sign that dlqr gives it." +
    (agents.length < learned ? " summary.json has the gains that are not here." : "");
  return section("gains", "Gains", note, agents.length > 0 &&
    [html("div", { class: "ranges" }, whose, language, copy), code]);
}

function showReport(run) {
  const parts = [
    verdict(run), agentsSection(run), networkSection(run), trackingSection(run),
    learningSection(run), faultsSection(run), linksSection(run), eventsSection(run),
    gainsSection(run),
  ];
  byId("content").append(...parts.flat().filter(Boolean));
  document.querySelectorAll("figure").forEach((element) => element.redraw());
}

showReport(openPage());
