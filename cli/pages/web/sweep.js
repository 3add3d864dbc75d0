// A sweep: outcomes against a varied value, with the spread over seeds. `sweep` is the data that
// cli/pages/sweep_page.c writes into the page: each run's worst errors, and its total traffic.
/* global html, byId, section, table, facts, badge, chart, plural, formatCount, formatError,
   formatNumber, openPage, keyLabels, groupBy, spread, makeFactor, assignRoles, describeOutcome */
"use strict";

// Three digits and an SI prefix, as in 11.8 M.
function formatAmount(value) {
  if (!Number.isFinite(value)) return formatNumber(value);
  const rounded = Number(value.toPrecision(3));
  const thousands = Math.min(Math.floor(Math.log10(Math.max(rounded, 1)) / 3), 4);
  return formatNumber(rounded / 1000 ** thousands) +
    (thousands ? `\u00a0${"kMGT"[thousands - 1]}` : "");
}

const TRAFFIC = { format: formatAmount, axis: { whole: true, format: formatAmount } };
const RMS_ERROR = { key: "rms_error", title: "RMS error", label: "RMS tracking error",
  caption: "Over the ticks that the scenario scores: by default, the last half." };
const PEAK_ERROR = { key: "peak_error", title: "Peak error", label: "Peak tracking error",
  caption: "The largest error in the ticks that are scored." };
const OUTCOMES = [
  RMS_ERROR,
  PEAK_ERROR,
  { key: "final_error", title: "Final error", label: "Final tracking error",
    caption: "The largest error over the last ten ticks." },
  { key: "settling_tick", title: "Settling tick", format: formatCount, axis: { whole: true },
    caption: "A run in which some agent never settled is left out." },
  { key: "messages", title: "Messages", label: "Messages sent", ...TRAFFIC,
    caption: "States sent on all links, whether or not they arrived." },
  { key: "bytes", title: "Bytes", label: "Bytes sent", ...TRAFFIC,
    caption: "The size of those states. Simulated nodes send no greetings." },
  { key: "gain_error", title: "Gain error", label: "Relative gain error",
    caption: "The learned K against the model’s LQR gain." },
];
const FAILURES = { key: "failed_percent", title: "Agents that failed",
  label: "Agents that failed (%)" };

function countUnsettled(runs) {
  return runs.filter((run) => !run.failed && run.settling_tick === null).length;
}

function countOffReference(runs) {
  return runs.filter((run) => run.off_reference).length;
}

function measuredIn(samples, outcomes) {
  return outcomes.filter(({ key }) => samples.some((sample) => Number.isFinite(sample[key])));
}

function keyFactors({ keys, runs }) {
  return keyLabels(keys).map((label, i) => makeFactor(label, runs, (run) => run.values[i]));
}

// A labelled list to choose from. onChange gets the index chosen.
function chooser(id, label, options, chosen, onChange) {
  const list = html("select", { id, change: () => onChange(list.selectedIndex) },
    options.map((option) => html("option", {}, option)));
  list.selectedIndex = chosen;
  return html("label", {}, label, list);
}

// Figures of the outcomes, under the controls that choose their view. `suffix` ends each id.
function explorer({ samples, factors, across, outcomes, suffix = "" }) {
  const SCALES = ["auto", "log", "linear"];
  const [heldControls, note] = [html("span", {}), html("p", { class: "note" })];
  const heldAt = new Map(factors.map((factor) => [factor, 0]));
  let [view, shown, scale] = [null, null, SCALES[0]];

  const figures = measuredIn(samples, outcomes).map((outcome) => chart(
    { ...outcome, id: outcome.key.replace("_", "-") + suffix, height: 250 },
    () => describeOutcome(outcome, shown, view, scale)));
  const redraw = () => {
    shown = samples.filter((sample) =>
      view.held.every((factor) => factor.of(sample) === factor.values[heldAt.get(factor)]));
    figures.forEach((element) => element.redraw());
  };
  const holder = (factor) => chooser(null, factor.label, factor.values, heldAt.get(factor), (i) => {
    heldAt.set(factor, i);
    redraw();
  });
  const plotAgainst = (index) => {
    view = assignRoles(factors, factors[index]);
    const { color, colors, held } = view;
    heldControls.replaceChildren(...held.map(holder));
    note.hidden = !color || colors.length === color.values.length;
    note.textContent = note.hidden ? "" : `${color.label}: ${colors.length} of its ` +
      `${formatCount(color.values.length)} values have a line. Plot against it to see them all.`;
    redraw();
  };
  const rescale = (index) => {
    scale = SCALES[index];
    redraw();
  };

  const first = factors.indexOf(across);
  plotAgainst(first);
  return [
    html("div", { class: "controls" },
      factors.length > 1 && chooser(`across${suffix}`, "Plot against",
        factors.map(({ label }) => label), first, plotAgainst),
      heldControls,
      chooser(`scale${suffix}`, "Scale", SCALES, 0, rescale)),
    note,
    html("div", { class: "grid" }, figures),
  ];
}

function outcomesSection(sweep) {
  const { runs } = sweep;
  const varied = keyFactors(sweep);
  const factors = varied.length ? varied : [makeFactor("Seed", runs, (run) => run.seed)];
  const differs = ({ values }) => values.length > 1;
  const across = factors.find((factor) => factor.numeric && differs(factor)) ||
    factors.find(differs) || factors[0];
  const outcomes = [...OUTCOMES, ...(runs.some((run) => run.failed) ? [FAILURES] : [])];
  return section("outcomes", "Outcomes",
    "A run stands for its worst agent, and for the traffic on all its links. Markers are medians " +
    "over the seeds. Bands and bars reach from the least to the greatest.",
    explorer({ samples: runs, factors, across, outcomes }));
}

// Here a sample is the worst of a run's agents at one distance from the leader.
function hopsSection(sweep) {
  const samples = sweep.runs.flatMap((run) => Object.keys(run.rms_by_hops || {}).map((hops) => ({
    values: run.values, hops, rms_error: run.rms_by_hops[hops],
    peak_error: (run.peak_by_hops || {})[hops],
  })));
  const across = makeFactor("Hops from the leader", samples, (sample) => sample.hops);
  return across.values.length > 1 && section("hops", "By distance from the leader",
    "Each run gives its worst agent at each number of hops, counted on the shortest path.",
    explorer({ samples, factors: [across, ...keyFactors(sweep)], across,
      outcomes: [RMS_ERROR, PEAK_ERROR], suffix: "-by-hops" }));
}

// The table of all settings, and that of those which failed.
function settingsSections(sweep) {
  const rows = [...groupBy(sweep.runs, (run) => JSON.stringify(run.values)).values()];
  const keyColumns = keyLabels(sweep.keys).map((title, i) => (
    { title, hint: sweep.keys[i], cell: (runs) => runs[0].values[i] }));
  const summarise = ({ key, title, format = formatError }) => ({
    title, numeric: true,
    cell: (runs) => {
      const { low, median, high } = spread(runs, key);
      const range = html("span", { class: "range" }, ` ${format(low)}\u00a0to ${format(high)}`);
      return [format(median), format(low) !== format(high) && range];
    },
  });
  const outcome = (runs) => {
    const failed = runs.filter((run) => run.failed).length;
    const off = countOffReference(runs);
    const [word, count] = failed ? ["failed", failed]
      : off ? ["off reference", off] : ["unsettled", countUnsettled(runs)];
    return count ? [badge(word), html("span", { class: "range" }, ` ${count} of ${runs.length}`)]
      : badge("ok");
  };
  const firstFailure = (runs) => runs.find((run) => run.failed);
  const failures = rows.filter(firstFailure);
  return [
    section("settings", "Settings",
      "The median over the seeds and, where they differ, the least and the greatest.", table([
        ...keyColumns,
        { title: "Runs", numeric: true, cell: (runs) => formatCount(runs.length) },
        { title: "Outcome", cell: outcome },
        ...measuredIn(sweep.runs, OUTCOMES).map(summarise),
      ], rows, 30)),
    failures.length > 0 && section("failures", "Failures", null, table([
      ...keyColumns,
      { title: "Seed", numeric: true, cell: (runs) => firstFailure(runs).seed },
      { title: "First cause", wide: true, cell: (runs) => firstFailure(runs).message },
    ], failures)),
  ];
}

function showSweep(sweep) {
  const { runs } = sweep;
  runs.forEach((run) => (run.failed_percent = (100 * run.failed) / run.agents));
  const failed = runs.filter((run) => run.failed).length;
  const unsettled = countUnsettled(runs);
  const off = countOffReference(runs);
  const tone = failed ? "bad" : off || unsettled ? "busy" : "good";
  const largest = (key, label) => {
    const { high } = spread(runs, key);
    return high !== null && [label, formatError(high)];
  };
  byId("content").append(
    html("div", { id: "verdict", class: `verdict ${tone}` },
      html("p", {}, html("b", {}, failed ? `An agent failed in ${formatCount(failed)} of `
        : "No agent failed in ", `${plural(runs.length, "run")}.`),
      off > 0 && ` In ${formatCount(off)}, an agent ended off the reference.`,
      unsettled > 0 && ` In ${formatCount(unsettled)}, an agent never settled.`)),
    facts([
      largest("rms_error", "Largest RMS error"),
      largest("final_error", "Largest final error"),
      ["Settings", formatNumber(groupBy(runs, (run) => JSON.stringify(run.values)).size)],
      ["Seeds", formatNumber(groupBy(runs, (run) => run.seed).size)],
    ]));
  if (runs.length === 0) return;
  byId("content").append(
    ...[outcomesSection(sweep), hopsSection(sweep), ...settingsSections(sweep)].filter(Boolean));
  document.querySelectorAll("figure").forEach((element) => element.redraw());
}

showSweep(openPage());
