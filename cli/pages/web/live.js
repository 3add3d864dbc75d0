// The live page. It asks cli/pages/live/board.c for the run's state a few times a second. The state
// comes from the network, so the lists in it may be anything.
/* global html, byId, section, table, facts, badge, swatch, chart, graphFigure, plural, formatCount,
   formatError, formatNumber, listNames, counter, eventsTable, openPage, planeFigure, controlPanel,
   linkSwitch, goTo, COLORS, INK, GREY, ALARM */
"use strict";

const REFRESH_MS = 250;
const LOSS_WINDOW_MS = 3000;
const MAX_EVENTS = 12;
const MAX_ROWS = 60;
const TRAIL_TICKS = 150;
const WHOLE_RUN = Infinity;
const CAUTION = "#b87a00";
const FAINT = "#d5dae2";

const scenario = openPage();
const view = {
  state: { run: null, tick: 0, nodes: [], events: [] },
  nodes: new Map(),
  links: new Map(), // By "from to".
  counts: new Map(), // Each link's recent counters, by the same key.
  plotted: null, // An agent's name, or null, for each colour.
  series: new Map(), // By name: rows of [tick, error, outputs...].
  span: 300, // Samples in view; WHOLE_RUN shows the outlines instead.
  paused: false,
  touched: false,
  pressed: false, // A click is lost if what was pressed moves, or is drawn again, meanwhile.
  figures: [],
  arrangement: "", // What the figures were made for.
};
const panel = scenario.control && controlPanel(scenario.control, scenario.period_ms);

const listOf = (value) => (Array.isArray(value) ? value : []);
const colorOf = (name) => COLORS[view.plotted.indexOf(name)];
// An agent that is still exploring is not yet meant to be on the reference.
const stateOf = ({ state, off_reference: off }) =>
  (off && ["refining", "tracking", "finished"].includes(state) ? "off reference" : state);
const newestTick = (rows) => (rows.length > 0 ? rows[rows.length - 1][0] : "");
const toldFaults = () => listOf(view.state.told).filter(Boolean);
const waypoint = () =>
  (listOf(view.state.waypoint).length > 0 ? view.state.waypoint.map(Number) : null);

// The told fault that cuts a link, if any.
const cutOf = (from, to) => toldFaults().find(({ cut, link, partition }) => {
  if (!cut) return false;
  if (partition) return listOf(partition).includes(from) !== listOf(partition).includes(to);
  const [sender, receiver = "all"] = String(link).split(" -> ");
  return ["all", from].includes(sender) && ["all", to].includes(receiver);
});

function recentLoss(key, link) {
  const now = performance.now();
  const counts = (view.counts.get(key) || []).filter(({ at }) => now - at < LOSS_WINDOW_MS);
  counts.push({ at: now, dropped: link.dropped, received: link.received });
  view.counts.set(key, counts);
  const dropped = link.dropped - counts[0].dropped;
  return dropped > 0 ? dropped / (dropped + Math.max(link.received - counts[0].received, 0)) : 0;
}

// A link's health is what its receiver says, unless we know that the sender is gone.
function takeLinks() {
  view.links.clear();
  for (const node of view.state.nodes) {
    for (const link of listOf(node.links).filter((each) => each && view.nodes.has(each.from))) {
      const key = `${link.from} ${node.name}`;
      const loss = recentLoss(key, link);
      const age = Number.isFinite(link.newest) ? Math.max(node.ticks - 1 - link.newest, 0) : null;
      let health = loss > 0 ? "lossy" : link.received > 0 ? "healthy" : "waiting";
      if (listOf(node.lost).includes(link.from)) health = "lost";
      if (cutOf(link.from, node.name)) health = "cut";
      if (!node.answers) health = node.state === "finished" ? "finished" : "unknown";
      view.links.set(key, { ...link, to: node.name, health,
        ...(node.answers && { age, loss: health === "lost" ? null : loss }) });
    }
  }
}

function take(state) {
  const fresh = state.run !== view.state.run;
  state.nodes.forEach((node) => (node.shown = stateOf(node)));
  view.state = state;
  view.nodes = new Map(state.nodes.map((node) => [node.name, node]));
  if (!view.plotted) {
    const agents = state.nodes.slice(1).map((node) => node.name);
    const count = agents.length <= COLORS.length ? agents.length : 4;
    view.plotted = COLORS.map((_, i) => (i < count ? agents[i] : null));
  }
  // What came with a new run's first state was asked for by the old run's ticks.
  if (fresh) view.series.clear();
  for (const [name, rows] of fresh ? [] : Object.entries(state.series)) {
    view.series.set(name, [...(view.series.get(name) || []), ...rows].slice(-scenario.kept));
  }
  takeLinks();
}

function togglePlot(name) {
  const at = view.plotted.indexOf(name);
  const free = view.plotted.indexOf(null);
  if (at >= 0) view.plotted[at] = null;
  else view.plotted[free >= 0 ? free : COLORS.length - 1] = name;
  draw();
}

// A node's lowest and highest values over its whole run, as {t, v}.
const outlineOf = (name, column) =>
  listOf((view.state.outline || {})[name])[column - 1] || { t: [], v: [] };
const showsWholeRun = () => view.span === WHOLE_RUN;

function ticksInView() {
  const rows = [...view.series.values()].reduce((best, each) =>
    (newestTick(each) >= newestTick(best) ? each : best), []).slice(-view.span);
  if (showsWholeRun()) return [0, Math.max(Number(newestTick(rows)), 1)];
  if (rows.length === 0) return [0, view.span];
  return [rows[0][0], Math.max(newestTick(rows), rows[0][0] + view.span - 1)];
}

// A line breaks where ticks were not seen.
function samplesOf(name, column, range) {
  const [t, v] = [[], []];
  for (const row of (view.series.get(name) || []).filter(([tick]) => tick >= range[0])) {
    if (t.length > 0 && row[0] > t[t.length - 1] + 1) {
      t.push(row[0] - 1);
      v.push(null);
    }
    t.push(row[0]);
    v.push(row[column]);
  }
  return { t, v };
}

function lineOf(name, column, range) {
  const { t, v } = showsWholeRun() ? outlineOf(name, column) : samplesOf(name, column, range);
  return name === "leader" ? { name: "reference", color: INK, dash: "4 4", width: 1.2, t, v }
    : { name, color: colorOf(name), t, v };
}

function rollingChart(options, y, column, withReference) {
  return chart(options, () => {
    const range = ticksInView();
    const names = [...view.plotted.filter(Boolean), ...(withReference ? ["leader"] : [])];
    const lines = names.map((name) => lineOf(name, column, range));
    // An output that is holding still should look still.
    const latest = [...view.series.values()].flatMap((rows) => rows.slice(-1));
    const leastSpan = 0.02 * Math.max(0, ...latest.flatMap((row) => row.slice(2).map(Math.abs)));
    const x = { label: "tick", whole: true, tight: true };
    return { x, y: { ...y, leastSpan }, range, lines };
  });
}

function liveGraph() {
  const nodeStyle = (name) => {
    const { shown: state, answers } = view.nodes.get(name) || {};
    const color = name === "leader" ? INK : colorOf(name) || GREY;
    const crossed = state === "lost" || state === "failed";
    return { state, crossed, color: answers ? color : FAINT, marked: Boolean(colorOf(name)) };
  };
  const styles = {
    lost: { color: ALARM, dash: "2 4" }, lossy: { color: CAUTION, dash: "7 3" }, healthy: {},
  };
  const edgeStyle = (from, to) => {
    const cut = cutOf(from, to);
    const style = cut ? { ...styles.lost, crossed: true }
      : styles[(view.links.get(`${from} ${to}`) || {}).health] || { color: FAINT };
    return { ...style, control: panel && linkSwitch(from, to, cut) };
  };
  const graph = graphFigure(scenario.graph,
    "Dashed links are losing messages, and crossed ones are cut. Dotted links and crossed nodes " +
    "are down.", nodeStyle, edgeStyle);

  // It is drawn again only when it would differ, and the keyboard keeps its place.
  const { names, edges } = scenario.graph;
  const { redraw } = graph;
  let drawn = "";
  graph.redraw = () => {
    const look = JSON.stringify([graph.clientWidth, names.map(nodeStyle),
      edges.map(([from, to]) => edgeStyle(names[from], names[to]))]);
    if (look === drawn) return;
    drawn = look;
    const { id } = document.activeElement;
    redraw();
    if (id.startsWith("link:")) byId(id).focus({ preventScroll: true });
  };
  return graph;
}

function livePlane() {
  const rowsOf = (name) => (view.series.get(name) || []).slice(-TRAIL_TICKS);
  // The map makes room for an agent's offset, but not for an agent that has gone astray.
  const isInPlace = (name) => {
    const [[, error, x, y] = [], [, , xd, yd] = []] =
      [name, "leader"].map((each) => rowsOf(each).pop());
    return error !== null && error < 0.1 * Math.hypot(x - xd, y - yd);
  };
  const trailOf = (name) => ({
    name, color: name === "leader" ? INK : colorOf(name),
    framed: name === "leader" || isInPlace(name),
    points: rowsOf(name).map((row) => row.slice(2, 4)),
  });
  const scene = () => ({ goal: waypoint(),
    trails: ["leader", ...view.plotted.filter(Boolean)].map(trailOf)
      .filter(({ points }) => points.length > 0) });
  return planeFigure(scene, panel && goTo);
}

// The figures are made once, and again when more is known of the leader.
function placeFigures() {
  const firstRows = [...view.series.values()].map((rows) => rows[0] || []);
  const outputs = Math.max(1, ...firstRows.map((row) => row.length - 2));
  const mapped = outputs > 1 && Boolean(waypoint());
  if (view.arrangement === `${outputs} ${mapped}`) return;
  view.arrangement = `${outputs} ${mapped}`;
  const [graph = liveGraph()] = view.figures;
  view.figures = [
    graph,
    ...(mapped ? [livePlane()] : []),
    rollingChart({ id: "tracking-error", title: "Tracking error", wide: mapped,
      caption: "Against the leader’s own reference." },
    { label: "‖y − y_{d} − offset‖_{∞}", log: true, include: [1] }, 1, false),
    ...Array.from({ length: outputs }, (_, k) => rollingChart({
      id: `output-${k + 1}`, wide: outputs % 2 === 1 && k === outputs - 1,
      title: outputs === 1 ? "Output and reference" : `Output ${k + 1} and its reference`,
    }, { label: outputs === 1 ? "output y" : `output y_{${k + 1}}` }, 2 + k, true)),
  ];
  byId("figures").replaceChildren(...view.figures);
}

function headline() {
  const { nodes, tick } = view.state;
  const agents = nodes.slice(1);
  const those = (state) => nodes.filter((node) => node.shown === state).map((node) => node.name);
  const naming = (label) => {
    const names = those(label.toLowerCase());
    return names.length > 0 && ` ${label}: ${listNames(names)}.`;
  };
  const down = ["lost", "failed", "plant down"].some((state) => those(state).length > 0);
  const answering = nodes.some((node) => node.answers);
  const ended = nodes.some((node) => node.state === "finished");
  const tracking = those("tracking").length;
  let words = `${formatCount(tracking)} of ${plural(agents.length, "agent")} tracking.`;
  if (!answering) words = ended ? "The run has ended." : "No node answers.";
  const errors = agents.filter((node) => node.answers && node.error !== null);
  const healthy = [...view.links.values()].filter((link) => link.health === "healthy");
  const omitted = agents.reduce((sum, node) => sum + (Number(node.links_omitted) || 0), 0);
  const tone = down ? "bad" : those("off reference").length > 0 ? "busy"
    : tracking === agents.length ? "good" : "";
  return [
    html("div", { id: "verdict", class: `verdict ${tone}` },
      html("p", {}, html("b", {}, words),
        ["Lost", "Failed", "Plant down", "Off reference", "Not seen"].map(naming))),
    facts([
      ["Tick", formatCount(tick) + (scenario.ticks ? ` of ${formatCount(scenario.ticks)}` : "")],
      ["Largest error", formatError(Math.max(...errors.map((node) => node.error)))],
      ["Healthy links",
        `${formatCount(healthy.length)} of ${formatCount(scenario.links - omitted)}` +
        (omitted > 0 ? `, and ${formatCount(omitted)} not reported` : "")],
      ["Mode", scenario.realtime ? `realtime, ${formatNumber(scenario.period_ms)} ms` : "lockstep"],
    ]),
  ];
}

// Of more rows than fit, those that need attention come first.
function mostUrgent(rows, isWell) {
  if (rows.length <= MAX_ROWS) return rows;
  return [...rows.filter((row) => !isWell(row)), ...rows.filter(isWell)].slice(0, MAX_ROWS);
}

function tables() {
  const { nodes, events } = view.state;
  // A press, not a click: the table may be drawn again before the button is let go.
  const name = (node) => (node.name === "leader" ? [swatch(INK), node.name]
    : html("span", { class: "choice", title: "Plot it, or stop plotting it",
      pointerdown: () => togglePlot(node.name) },
    swatch(colorOf(node.name) || FAINT), node.name));
  const links = [...view.links.values()];
  const part = (rows) => rows.length > MAX_ROWS &&
    `${MAX_ROWS} of ${formatCount(rows.length)}, with those in trouble first.`;
  const percent = (share) => (Number.isFinite(share) ? `${Math.round(100 * share)}%` : "–");
  return [
    section("nodes", "Nodes", part(nodes), table([
      { title: "Node", cell: name },
      { title: "Phase", cell: (node) => badge(node.shown) },
      { title: "Error", numeric: true, cell: (node) => formatError(node.answers && node.error) },
      counter("Tick", "ticks"), counter("Samples", "samples"), counter("Learned at", "learned_at"),
      scenario.realtime && counter("Late ticks", "missed_deadlines"),
      scenario.realtime && counter("Restarts", "restarts"),
      nodes.some((node) => node.relearned) && counter("Relearned", "relearned"),
      nodes.some((node) => node.limit_violations) && counter("Past limits", "limit_violations"),
      nodes.some((node) => node.message) &&
        { title: "Message", wide: true, cell: (node) => node.message },
    ], mostUrgent(nodes, (node) => node.shown === "tracking"), MAX_ROWS)),
    links.length > 0 && section("links", "Links", part(links), table([
      { title: "Link", cell: (link) => `${link.from} → ${link.to}` },
      { title: "Health", cell: (link) => badge(link.health) },
      { title: "Recent loss", numeric: true, cell: (link) => percent(link.loss) },
      counter("Age", "age", "Ticks since the newest message was sent"),
      counter("Received", "received"), counter("Dropped", "dropped"),
      counter("Rejected", "rejected"),
    ], mostUrgent(links, (link) => link.health === "healthy"), MAX_ROWS)),
    events.length > 0 && section("events", "Latest events", null,
      eventsTable([...events].sort((a, b) => a.tick - b.tick).slice(-MAX_EVENTS).reverse())),
  ].filter(Boolean);
}

// A table that is being swiped sideways is left alone, and keeps its place afterwards.
function drawTables() {
  if (view.touched) return;
  const scrolled = [...document.querySelectorAll(".scroll")].map((each) => each.scrollLeft);
  byId("tables").replaceChildren(...tables());
  document.querySelectorAll(".scroll").forEach((each, i) => (each.scrollLeft = scrolled[i] || 0));
}

// These stay live while the rest is paused, or a click would seem to do nothing.
function drawControls() {
  if (view.pressed) return;
  const cuts = [...view.links.values()].filter(({ from, to }) => cutOf(from, to));
  panel.update(cuts, toldFaults(), waypoint());
  if (view.figures.length > 0) view.figures[0].redraw();
}

function draw() {
  if (view.pressed) return;
  byId("headline").replaceChildren(...headline());
  drawTables();
  placeFigures();
  view.figures.forEach((element) => element.redraw());
}

async function fetchState() {
  const wanted = ["leader", ...(view.plotted || []).filter(Boolean)]
    .map((name) => `${name}:${newestTick(view.series.get(name) || [])}`);
  const outline = showsWholeRun() ? "&outline=1" : "";
  try {
    return await (await fetch(`state?plot=${wanted.join(",")}${outline}`)).json();
  } catch (problem) {
    return null;
  }
}

async function refresh() {
  const state = await fetchState();
  setTimeout(refresh, state ? REFRESH_MS : 2000);
  document.body.classList.toggle("stale", !state);
  if (!state) {
    byId("headline").replaceChildren(html("div", { id: "verdict", class: "verdict" }, html("p", {},
      html("b", {}, "cotrack has stopped serving this page. "), "Below is the last that it saw.")));
    return;
  }
  const awaitedOutline = showsWholeRun() && !view.state.outline;
  take(state);
  if (!view.paused || awaitedOutline) draw();
  if (panel) drawControls();
}

function controls() {
  const span = (label, samples) => html("button", { click: () => {
    view.span = samples;
    draw();
  } }, label);
  const pause = (event) => {
    view.paused = !view.paused;
    event.target.textContent = view.paused ? "Resume" : "Pause";
  };
  return html("div", { class: "ranges" }, html("button", { click: pause }, "Pause"),
    span("Short window", view.span), span("Long window", scenario.kept),
    span("Whole run", WHOLE_RUN));
}

const touch = (down) => () => (view.touched = down);
const press = (down) => () => (view.pressed = down);
for (const end of ["pointerup", "pointercancel", "contextmenu"]) {
  addEventListener(end, press(false));
}
byId("content").append(html("div", { id: "headline" }),
  html("section", {}, panel, controls(),
    html("div", { id: "figures", class: "grid", pointerdown: press(true) })),
  html("div", { id: "tables", touchstart: touch(true), touchend: touch(false),
    touchcancel: touch(false) }));
refresh();
