// The report's figures. `run` is the data that cli/pages/report/report.c writes into the page.
/* global html, chart, formatCount, COLORS, INK, GREY, MUTED */
/* exported colorOf, trackingFigures, pathFigure, learningFigures */
"use strict";

// An agent that is plotted has one colour throughout the page.
function colorOf(run, name) {
  return COLORS[run.plotted.findIndex((agent) => agent.name === name)];
}

// A line for each plotted agent for which pick(agent) gives a series.
function linesOf(run, pick, style = () => ({})) {
  return run.plotted.flatMap((agent, i) => {
    const series = pick(agent);
    if (!series || series.v.every((value) => value === null)) return [];
    return [{ name: agent.name, color: COLORS[i], ...series, ...style(agent, i) }];
  });
}

function shading(run) {
  const spans = (list, style) => list.map(([from, to]) => ({ name: style, style, from, to }));
  return [...spans(run.exploration, "exploration"), ...spans(run.faulty, "fault")];
}

// The start of a long run is narrower than the axis's own line, so it is set off from it.
function wholeRun(run) {
  return [run.ticks > 20 * run.exact ? -0.015 * run.ticks : 0, Math.max(run.ticks, 1)];
}

// Buttons for the span of ticks that the plots against time show.
function rangeButtons(run, show) {
  const last = run.ticks;
  const button = (label, range) => html("button", { click: () => show(range) }, label);
  const { exact } = run;
  return html("div", { class: "ranges" },
    button("Whole run", wholeRun(run)),
    last > 2 * exact && [button("Start", [0, exact]), button("End", [last - exact, last])],
    html("span", { class: "hint" }, "Drag across a plot to zoom."));
}

function marksInTime(run) {
  return [
    ...run.changes.map((x) => ({ x, name: "leader changes" })),
    ...run.relearnings.filter(({ tick }) => Number.isFinite(tick)).map(({ tick, node }) => (
      { x: tick, name: "relearning", dash: "8 3 1 3", color: colorOf(run, node) || GREY })),
  ];
}

// The finite limits of input k. One that several agents share is drawn once, in no agent's colour.
function limitRules(run, k) {
  const rules = new Map();
  run.plotted.forEach(({ limits = [] }, i) => {
    for (const y of limits.map((side) => side[k]).filter(Number.isFinite)) {
      rules.set(y, { y, name: "limit", dash: "5 4", color: rules.has(y) ? MUTED : COLORS[i] });
    }
  });
  return [...rules.values()];
}

function trackingFigures(run) {
  let range = wholeRun(run);
  const figures = [];
  const show = (ticks) => {
    range = ticks;
    figures.forEach((element) => element.redraw());
  };
  const width = run.ticks > 10 * run.exact ? 1 : 1.5;
  const failed = run.agents.filter(({ status }) => status === "failed").map(({ name }) => name);
  const style = ({ name }) => ({ width, suspect: failed.includes(name) });
  const add = (options, y, pick, extra = [], rules = []) => {
    const lines = [...linesOf(run, pick, style), ...extra];
    const band = run.fleet && pick(run.fleet);
    if (lines.length === 0) return;
    figures.push(chart({ ...options, onZoom: show }, () => ({
      x: { label: "tick", whole: true, tight: true }, y, range, lines,
      bands: band ? [{ name: `all ${formatCount(run.counts.agents)} agents`, color: GREY,
        suspect: failed.length > 0, t: run.fleet.t, ...band }] : [],
      spans: shading(run).filter((span) => span.from < range[1] && span.to > range[0]),
      rules: [...marksInTime(run), ...rules],
    })));
  };

  const outputs = Math.min(run.outputs, run.outputs_plotted);
  for (let k = 0; k < outputs; k++) {
    const reference = run.reference &&
      { name: "reference", color: INK, dash: "4 4", width: 1.2, ...run.reference.y[k] };
    const wide = outputs === 1 || (outputs % 2 === 1 && k === outputs - 1);
    const title = run.outputs === 1 ? "Output and reference" : `Output ${k + 1} and its reference`;
    add({ id: `output-${k + 1}`, title, wide },
      { label: run.outputs === 1 ? "output y" : `output y_{${k + 1}}` },
      (agent) => agent.y && agent.y[k], reference ? [reference] : []);
  }
  const offset = run.offsets ? " − offset" : "";
  add({ id: "tracking-error", title: "Tracking error",
    caption: "Against the leader’s own reference, not the agent’s estimate of it." },
  { label: `‖y − y_{d}${offset}‖_{∞}`, log: true }, (agent) => agent.error);
  add({ id: "observer-error", title: "Observer error",
    caption: "The estimate ζ against the leader’s state v. Zeros lie on the floor." },
  { label: "‖ζ − v‖_{2}", log: true }, (agent) => agent.observer);

  // A figure for each entry of a vector that some plotted agent has.
  const addEach = (key, describe) => {
    const count = Math.max(0, ...run.plotted.map((agent) => (agent[key] || []).length));
    for (let k = 0; k < count; k++) {
      const { id, title, caption, label, rules = [] } = describe(k);
      const [number, index] = count > 1 ? [` ${k + 1}`, `_{${k + 1}}`] : ["", ""];
      add({ id: `${id}-${k + 1}`, title: title + number, caption,
        wide: count % 2 === 1 && k === count - 1 },
      { label: label + index, include: rules.map(({ y }) => y) },
      (agent) => agent[key] && agent[key][k], [], rules);
    }
  };
  addEach("u", (k) => (
    { id: "input", title: "Input", label: "input u", rules: limitRules(run, k) }));
  addEach("disturbance", (k) => ({ id: "disturbance", title: "Disturbance estimate", label: "d",
    caption: k === 0 && "What the agent finds added to its next state, beyond its model." }));
  return figures.length > 0 && [rangeButtons(run, show), html("div", { class: "grid" }, figures)];
}

// Where a path is thinned, a line between two points would cut across it, so they stand alone.
function pathLines(line) {
  const { y1, y2, joined } = line;
  const strokes = { t: [], v: [] };
  y1.forEach((x, i) => {
    if (!joined[i]) [strokes.t, strokes.v].forEach((list) => list.push(null));
    strokes.t.push(x);
    strokes.v.push(y2[i]);
  });
  const end = (i, hollow) => (
    { ...line, t: [y1[i]], v: [y2[i]], marker: 0, hollow, quiet: true });
  return [{ ...line, ...strokes }, end(0, 1), end(y1.length - 1, 0)];
}

function pathFigure(run) {
  const sound = run.plotted.filter((_, i) => run.agents[i].status !== "failed");
  const traced = (sound.length > 0 ? sound : run.plotted).filter((agent) => agent.path)
    .map((agent) => ({ name: agent.name, color: colorOf(run, agent.name), ...agent.path }));
  if (traced.length === 0) return null;
  if (run.reference) {
    traced.push({ name: "reference", color: INK, width: 1, ...run.reference.path });
  }
  const caption = "From the open marker to the filled one." +
    (sound.length > 0 && sound.length < run.plotted.length ? " Failed agents are left out." : "");
  return chart({ id: "paths", title: "Paths in the plane", caption }, () => ({
    x: { label: "output y_{1}" }, y: { label: "output y_{2}" }, equal: true,
    lines: traced.flatMap(pathLines),
  }));
}

// The gradient iteration where there was one; else how exact each agent's direct solve is.
function regulatorPlot(run) {
  const options = { id: "regulator-error", title: "Regulator equations" };
  if (run.plotted.some((agent) => agent.descent)) {
    const caption = "The gradient iteration for χ = (X, U), against the direct solution χ*.";
    return [{ ...options, caption }, {
      x: { label: "iteration n", whole: true, grounded: true },
      y: { label: "‖χ^{n} − χ*‖_{F}", log: true },
      lines: linesOf(run, (agent) => agent.descent),
    }];
  }
  const places = run.plotted.map((_, i) => i);
  const point = (agent) => agent.learning &&
    { t: [run.plotted.indexOf(agent)], v: [agent.regulator_error] };
  const short = run.plotted.every(({ name }) => name.length * places.length <= 32);
  return [{ ...options, caption: "χ = (X, U), from the direct solve." }, {
    x: { label: "agent", include: [-0.4, places.length - 0.6],
      ticks: places.map((at) => ({ at, label: short ? run.plotted[at].name : "" })) },
    y: { label: "‖χ − χ*‖_{F}", log: true, include: [1] },
    lines: linesOf(run, point, (_, i) => ({ marker: i })),
  }];
}

function learningFigures(run) {
  const iterates = (key, stabilizingOnly) => (agent) => {
    const { learning } = agent;
    if (!learning || !learning[key]) return null;
    const v = learning[key].filter((_, i) =>
      !stabilizingOnly || learning.k[i] <= learning.stabilizing);
    return { t: learning.k.slice(0, v.length), v };
  };
  const marked = (agent, i) => (
    { marker: i, hollow: agent.learning.k.filter((k) => k < agent.learning.stabilizing).length });
  const x = { label: "iteration k", whole: true };
  const add = (options, plot) => plot.lines.length > 0 && chart(options, () => ({ x, ...plot }));
  const distance = (key, title, caption) => add({ id: `${key}-error`, title, caption }, {
    y: { label: `‖${key}^{k} − ${key}*‖_{F}`, log: true },
    lines: linesOf(run, iterates(key), marked),
  });

  const bounds = linesOf(run, iterates("gamma", true)).map((line) => (
    { ...line, v: line.v.map((gamma) => (gamma > 0 ? 1 / gamma : null)), dash: "2 4", width: 1,
      quiet: true }));
  const radii = linesOf(run, iterates("rho", true), marked);
  return [
    add({ id: "gamma", title: "Discount", caption: "Stabilizing ends when it reaches 1." }, {
      y: { label: "γ^{k}", include: [1] }, rules: [{ y: 1 }],
      lines: linesOf(run, iterates("gamma", true), marked),
    }),
    add({ id: "radius", title: "Closed-loop spectral radius",
      caption: "Dotted lines are the bound 1/γ." }, {
      y: { label: "ρ(A − BK^{k})", include: [1] }, rules: [{ y: 1 }],
      lines: radii.length > 0 ? [...bounds, ...radii] : [],
    }),
    distance("K", "Gain error", "K* is the LQR gain."),
    distance("P", "Value matrix error", "P* solves the Riccati equation."),
    distance("H", "Q-function error", "H* is the optimal Q-function’s matrix."),
    add(...regulatorPlot(run)),
  ].filter(Boolean);
}
