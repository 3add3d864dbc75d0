// One figure of a sweep. A sample is a run, or a part of one. A factor is something that differs
// between samples: {label, of(sample): its value as text, values: all of those, numeric}.
// A view gives the factors their roles: {across: the x axis, color, dash}.
/* global COLORS, INK */
/* exported groupBy, spread, makeFactor, assignRoles, describeOutcome */
"use strict";

const DASHES = [null, "6 4", "1 4", "8 4 1 4"];
// Stops along viridis, short of its yellow, which is faint on white. Their order shows in grey too.
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [200, 180, 20]];
const MAX_LINES = 10; // Where colours stand for numbers, of which some can be left out.

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

function spread(samples, key) {
  const values = samples.map((each) => each[key]).filter(Number.isFinite).sort((a, b) => a - b);
  if (values.length === 0) return { low: null, median: null, high: null, values };
  const middle = (values.length - 1) / 2;
  const median = (values[Math.floor(middle)] + values[Math.ceil(middle)]) / 2;
  return { low: values[0], median, high: values[values.length - 1], values };
}

function makeFactor(label, samples, of) {
  const values = [...new Set(samples.map(of))];
  const numeric = values.every((value) => value.trim() !== "" && Number.isFinite(Number(value)));
  return { label, of, numeric, values: numeric ? values.sort((a, b) => a - b) : values };
}

// Of the factors that are not `across`, the one with most values gets colours, and one with few
// gets dashes. The rest are `held`: a figure shows one value of each.
function assignRoles(factors, across) {
  const [color, ...rest] = factors.filter((factor) => factor !== across && factor.values.length > 1)
    .sort((a, b) => b.values.length - a.values.length || b.numeric - a.numeric);
  const dash = rest.filter((factor) => factor.values.length <= DASHES.length).pop();
  const most = Math.max(Math.floor(MAX_LINES / (dash ? dash.values.length : 1)), 3);
  return { across, color, dash, held: rest.filter((factor) => factor !== dash),
    colors: color ? colorsFor(color, most) : [{ color: COLORS[0] }] };
}

function shade(fraction) {
  const at = fraction * (RAMP.length - 1);
  const stop = Math.min(Math.floor(at), RAMP.length - 2);
  const mix = (from, i) => Math.round(from + (at - stop) * (RAMP[stop + 1][i] - from));
  return `rgb(${RAMP[stop].map(mix)})`;
}

// At most `most` of the values, with both ends, and at equal steps if three or more can be.
function thin(values, most) {
  const last = values.length - 1;
  const choices = Array.from({ length: Math.min(most - 1, last) }, (_, i) => i + 1).reverse();
  const steps = choices.find((count) => count > 1 && last % count === 0) || choices[0];
  return Array.from({ length: steps + 1 }, (_, i) => values[Math.round((i * last) / steps)]);
}

// [{value, color}] for as many values as can be told apart. Numbers get shades, in their order.
function colorsFor({ values, numeric }, most) {
  return numeric && values.length > 3
    ? thin(values, most).map((value, i, all) => ({ value, color: shade(i / (all.length - 1)) }))
    : values.slice(0, COLORS.length).map((value, i) => ({ value, color: COLORS[i] }));
}

// Whether rising numbers are spaced more like 1, 10, 100 than like 1, 50, 100. A zero may lead.
function isGeometric(numbers) {
  const positive = numbers.filter((number) => number > 0);
  const [least, most] = [positive[0], positive[positive.length - 1]];
  const middle = positive[Math.floor((positive.length - 1) / 2)];
  return numbers[0] >= 0 && positive.length > 2 && most >= 16 * least && middle <= 0.3 * most;
}

// Numbers go where they fall. Other values are evenly spaced.
function axisFor({ label, values, numeric }) {
  if (numeric) {
    const numbers = values.map(Number);
    const whole = numbers.every(Number.isInteger);
    return { x: { label, log: isGeometric(numbers), snug: true, whole }, place: Number };
  }
  const places = new Map(values.map((value, at) => [value, at]));
  const ticks = values.map((value, at) => ({ at, label: value }));
  return {
    x: { label, ticks, include: [-0.4, values.length - 0.6] },
    place: (value) => places.get(value),
  };
}

// `scale` is "log", "linear", or "auto": log if the values span two decades. Against a log x,
// one will do, so that a power law is a straight line.
function outcomeAxis(outcome, samples, scale, x) {
  const positive = spread(samples, outcome.key).values.filter((value) => value > 0);
  const wide = positive[positive.length - 1] >= (x.log ? 10 : 100) * positive[0];
  const log = positive.length > 0 && (scale === "auto" ? wide : scale === "log");
  const y = { label: outcome.label || outcome.title, ...outcome.axis };
  return log ? { ...y, log, snug: true } : { ...y, include: positive.length ? [0] : [0, 1] };
}

// The style and the samples of each line.
function seriesOf(samples, { color, dash, colors }) {
  const valueOf = (factor, sample) => factor && factor.of(sample);
  const named = (factor, value) => factor && `${factor.label}: ${value}`;
  const byColor = groupBy(samples, (sample) => valueOf(color, sample));
  return colors.flatMap((hue, i) => (dash ? dash.values : [undefined]).map((value, k) => ({
    members: (byColor.get(hue.value) || []).filter((sample) => valueOf(dash, sample) === value),
    hue: hue.value,
    pattern: value,
    line: {
      name: [named(color, hue.value), named(dash, value)].filter(Boolean).join(", ") || "median",
      color: hue.color, dash: DASHES[k], marker: dash ? k : i,
    },
  }))).filter(({ members }) => members.length > 0);
}

// A row for the colours and one for the dashes, in place of an entry for every pair of them.
function legendOf(series, { color, dash }) {
  const row = (factor, role, style) => ({
    title: factor.label,
    entries: [...groupBy(series, (each) => each[role])].map(([name, some]) =>
      ({ ...some[0].line, ...style, name, lines: some.map(({ line }) => line.name) })),
  });
  return [
    color && row(color, "hue", dash && { dash: null, marker: undefined }),
    dash && row(dash, "pattern", { color: INK, length: 36 }),
  ].filter(Boolean);
}

// What drawPlot takes. The seeds' range is a band, or a bar where x is not a continuum.
function describeOutcome(outcome, samples, view, scale) {
  const { across } = view;
  const { x, place } = axisFor(across);
  const series = seriesOf(samples, view);
  const y = outcomeAxis(outcome, series.flatMap(({ members }) => members), scale, x);
  const plot = { x, y, lines: [], bands: [], legend: legendOf(series, view) };
  const pitch = across.numeric ? 0 : Math.min(0.1, 0.6 / series.length);
  series.forEach(({ line, members }, i) => {
    const points = [...groupBy(members, (sample) => place(across.of(sample)))]
      .sort(([a], [b]) => a - b).map(([at, seeds]) => ({ at, ...spread(seeds, outcome.key) }));
    const column = (key) => points.map((point) => point[key]);
    const shift = pitch * (i - (series.length - 1) / 2);
    if (across.numeric && points.length > 1) {
      plot.bands.push({ color: line.color, t: column("at"), low: column("low"),
        high: column("high"), faint: series.length > 4 });
    } else {
      plot.lines.push({ name: line.name, color: line.color, shift, quiet: true, width: 1,
        t: points.flatMap(({ at }) => [at, at, at]),
        v: points.flatMap(({ low, high }) => [low, high, null]) });
    }
    plot.lines.push(
      { ...line, shift, bare: !across.numeric, t: column("at"), v: column("median") });
  });
  return plot;
}
