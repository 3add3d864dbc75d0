// A line plot as SVG, from a description:
//
//   title         names the drawing for screen readers
//   x, y          {label, include: values to keep in view, ...the options of makeAxis}
//   range         [from, to] of x, in place of the data's
//   lines         {name, color, t, v, dash, width, marker, bare: no line, quiet: not in the legend,
//                  hollow: how many markers are open, suspect: it may run off the scale that the
//                  others set, shift: added to t where it is drawn}; a null in v breaks the line
//   bands         {name, color, t, low, high, suspect, faint}
//   legend        rows of {title, entries}, in place of an entry for each line; an entry is styled
//                 as a line is, and has a `length` and the names of the `lines` that it stands for
//   spans         {name, from, to, style: a key of SPAN_STYLES}
//   rules         {x} or {y}: a thin line across the plot, in the legend if it has a name; it may
//                 have a color and a dash of its own
//   equal         both axes have one scale
/* global svg, canvas, typeset, textWidth, makeAxis, INK, MUTED */
/* exported drawPlot */
"use strict";

const SPAN_STYLES = {
  exploration: { fill: "#f0e442", "fill-opacity": 0.28 },
  fault: { fill: "#5b6676", "fill-opacity": 0.13 },
};
const MARKERS = [
  "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0", "m-2.8-2.8h5.6v5.6h-5.6z",
  "m0-3.8l3.6 6.4h-7.2z", "m0-4l4 4-4 4-4-4z", "m0 3.8l3.6-6.4h-7.2z", "m-3.8 0l6.4 3.6v-7.2z",
  "m3.8 0l-6.4 3.6v-7.2z", "m0-3.6l3.4 2.5-1.3 4h-4.2l-1.3-4z",
];
const MAX_MARKERS = 60; // On one line; more would hide it.
const SAMPLE_LENGTH = 18; // In the legend.
let clipCount = 0;

function extentOf(visit) {
  const extent = { min: Infinity, max: -Infinity, least: Infinity };
  visit((value) => {
    if (!Number.isFinite(value)) return;
    extent.min = Math.min(extent.min, value);
    extent.max = Math.max(extent.max, value);
    if (value > 0) extent.least = Math.min(extent.least, value);
  });
  return extent;
}

function dataExtents({ x, y, range, lines, bands }) {
  const curves = [...lines, ...bands.flatMap((band) =>
    [{ ...band, v: band.low }, { ...band, v: band.high }])];
  const inView = (t) => !range || (t >= range[0] && t <= range[1]);
  const heights = (some, limit) => extentOf((add) => {
    (y.include || []).forEach(add);
    for (const { t, v } of some) {
      v.forEach((value, i) => inView(t[i]) && Math.abs(value) <= limit && add(value));
    }
  });
  const sound = heights(curves.filter((curve) => !curve.suspect), Infinity);
  const size = Math.max(-sound.min, sound.max);
  return [
    extentOf((add) => {
      (range || x.include || []).forEach(add);
      if (!range) curves.forEach(({ t }) => t.forEach(add));
    }),
    heights(curves, size > 0 ? size * (y.log ? 1000 : 3) : Infinity),
  ];
}

// Widens one of the extents, so that a unit is as long across as it is up.
function equalize(extents, lengths) {
  const unit = Math.max(...extents.map(({ min, max }, i) => (max - min) / lengths[i]));
  extents.forEach((extent, i) => {
    const middle = (extent.min + extent.max) / 2;
    extent.min = middle - (unit * lengths[i]) / 2;
    extent.max = middle + (unit * lengths[i]) / 2;
  });
}

function coordinate(pixel) {
  return Math.round(Math.max(-1e6, Math.min(pixel, 1e6)) * 100) / 100;
}

// The unbroken runs of a curve, as lists of "x y".
function runsOf(t, v, x, y) {
  const runs = [[]];
  v.forEach((value, i) => {
    if (value === null || t[i] === null) runs.push([]);
    else runs[runs.length - 1].push(`${coordinate(x.pixel(t[i]))} ${coordinate(y.pixel(value))}`);
  });
  return runs.filter((run) => run.length > 0);
}

function strokeOf(line) {
  return {
    fill: "none", stroke: line.color, "stroke-width": line.width || 1.5,
    "stroke-dasharray": line.dash, "stroke-linejoin": "round", "stroke-linecap": "round",
  };
}

function drawMarkers(line, points, hollow) {
  const d = points.map((point) => `M${point}${MARKERS[line.marker % MARKERS.length]}`).join("");
  const fill = hollow ? "#fff" : line.color;
  return d && svg("path", { d, fill, stroke: line.color, "stroke-width": 1.1 });
}

function drawLine(line, x, y) {
  const runs = runsOf(line.shift ? line.t.map((t) => t + line.shift) : line.t, line.v, x, y);
  const points = runs.flat();
  // A run of one point is closed, which draws it as a dot.
  const d = line.bare ? points.map((point) => `M${point}z`).join("")
    : runs.map((run) => `M${run.join("L")}${run.length === 1 ? "z" : ""}`).join("");
  const marked = line.marker !== undefined && points.length <= MAX_MARKERS;
  return svg("g", { class: "line", "data-name": line.name, opacity: line.opacity },
    svg("path", { d, ...strokeOf(line) }),
    marked && drawMarkers(line, points.slice(0, line.hollow || 0), true),
    marked && drawMarkers(line, points.slice(line.hollow || 0), false));
}

function bandStyle(band) {
  if (band.faint) return { fill: band.color, "fill-opacity": 0.13 };
  return { fill: band.color, "fill-opacity": 0.22, stroke: band.color, "stroke-opacity": 0.35 };
}

function drawBand(band, x, y) {
  const lows = runsOf(band.t, band.low, x, y);
  const d = runsOf(band.t, band.high, x, y)
    .map((highs, i) => `M${[...highs, ...lows[i].reverse()].join("L")}z`).join("");
  return svg("path", { class: "band", d, "stroke-linejoin": "round", ...bandStyle(band) });
}

// One path for each style, so that spans which overlap are no darker than the rest.
function drawSpans(spans, x, box) {
  return Object.entries(SPAN_STYLES).map(([style, attributes]) => {
    const d = spans.filter((span) => span.style === style).map((span) => {
      const left = coordinate(x.pixel(span.from));
      const right = Math.max(coordinate(x.pixel(span.to)), left + 1.5);
      return `M${left} ${box.top}H${right}V${box.bottom}H${left}z`;
    }).join("");
    return d && svg("path", { class: style, d, ...attributes });
  });
}

const RULE = { color: MUTED, width: 1, dash: "1 3" };

function drawRule(rule, x, y, box) {
  const d = "x" in rule ? `M${coordinate(x.pixel(rule.x))} ${box.top}V${box.bottom}`
    : `M${box.left} ${coordinate(y.pixel(rule.y))}H${box.right}`;
  return svg("path", { class: "rule", "data-name": rule.name, d,
    ...strokeOf({ ...RULE, ...rule }) });
}

// The text, with as much left out of its middle as it takes to fit.
function shorten(text, room, size) {
  const letters = [...text];
  if (textWidth(text, size) <= room) return text;
  for (let kept = Math.min(letters.length >> 1, 80); kept > 1; kept--) {
    const short = [...letters.slice(0, kept), "…", ...letters.slice(-kept)].join("");
    if (textWidth(short, size) <= room) return short;
  }
  return "…";
}

function lineSample(line) {
  const { length = SAMPLE_LENGTH } = line;
  return [
    svg("path", { d: `M0 0h${length}`, ...strokeOf(line), "stroke-width": line.dash ? 1.5 : 2 }),
    line.marker !== undefined && drawMarkers(line, [`${length / 2} 0`], false),
  ];
}

// Rows of {name, sample, lines}. A row's title is an entry with no sample.
function legendRows({ legend, lines, bands, spans, rules }) {
  if (legend) {
    return legend.map(({ title, entries }) => [{ name: `${title}:` },
      ...entries.map((entry) => ({ ...entry, sample: lineSample(entry) }))]);
  }
  const patch = (style) => svg("rect", { y: -5, width: SAMPLE_LENGTH, height: 10, ...style });
  const samples = new Map([
    ...lines.filter((line) => !line.quiet).map((line) => [line.name, lineSample(line)]),
    ...bands.filter((band) => band.name).map((band) => [band.name, patch(bandStyle(band))]),
    ...spans.map((span) => [span.name, patch(SPAN_STYLES[span.style])]),
    ...rules.filter((rule) => rule.name)
      .map((rule) => [rule.name, lineSample({ ...RULE, ...rule, color: RULE.color })]),
  ]);
  return [[...samples].map(([name, sample]) => ({ name, sample, lines: [name] }))];
}

function drawLegend(plot, left, right) {
  const group = svg("g", { class: "legend" });
  let y = -7;
  for (const row of legendRows(plot)) {
    let x = Infinity;
    for (const { name, sample, lines = [], length = SAMPLE_LENGTH } of row) {
      const indent = sample ? length + 5 : 0;
      const text = shorten(name, right - left - indent);
      const width = indent + textWidth(text);
      if (x + width > right) [x, y] = [left, y + 17];
      const entry = svg("g", { transform: `translate(${Math.round(x)} ${y})`, "data-name": name },
        sample, svg("text", { x: indent, y: 4 }, text));
      group.append(Object.assign(entry, { lines }));
      x += width + (sample ? 13 : 8);
    }
  }
  return { group, height: group.children.length ? y + 14 : 10 };
}

// The labels under the x axis, and the height that they take. Fixed ticks are the user's own text:
// it is not typeset, and it slants if it would overlap.
function drawLabelsAcross(plot, x, box) {
  const widths = x.ticks.map((tick) => textWidth(tick.label, 11));
  const widest = widths.reduce((a, b) => Math.max(a, b), 0);
  const pitch = (box.right - box.left) / x.ticks.length;
  const label = (tick, attributes, text) =>
    svg("text", { "data-value": tick.at, ...attributes }, text);
  if (!plot.x.ticks || widest + 6 <= pitch) {
    // The last label may not run off the drawing.
    const centre = (tick, i) =>
      Math.min(coordinate(x.pixel(tick.at)), box.right + 11 - widths[i] / 2);
    const level = (tick, i) => label(tick, { x: centre(tick, i), y: box.bottom + 18 },
      plot.x.ticks ? tick.label : typeset(tick.label));
    return { height: 18, labels: x.ticks.map(level) };
  }
  const [longest, every] = [Math.min(widest, 150), Math.ceil(16 / pitch)];
  const labels = x.ticks.filter((_, i) => i % every === 0).map((tick) => {
    const at = coordinate(x.pixel(tick.at));
    const transform = `translate(${at + 3} ${box.bottom + 13}) rotate(-45)`;
    return label(tick, { transform, "text-anchor": "end" },
      shorten(tick.label, Math.min(longest, (at - 4) * Math.SQRT2), 11));
  });
  return { height: 16 + Math.ceil(longest * Math.SQRT1_2), labels };
}

// Two slashes across an axis, where a log scale gives way to zero.
function drawBreaks(x, y, box) {
  const d = [
    x.gap && `M${coordinate(x.pixel(x.gap)) - 4} ${box.bottom + 4}l4-8m0 8l4-8`,
    y.gap && `M${box.left - 4} ${coordinate(y.pixel(y.gap))}l8-4m-8 8l8-4`,
  ].filter(Boolean).join("");
  return d && svg("path", { class: "break", d, stroke: MUTED, fill: "none" });
}

function drawAxes(plot, x, y, box) {
  const across = (tick) => coordinate(x.pixel(tick.at));
  const up = (tick) => coordinate(y.pixel(tick.at));
  const { left, right, top, bottom } = box;
  const rules = (xRule, yRule) => [...x.ticks.map(xRule), ...y.ticks.map(yRule)].join("");
  const labelUp = (tick) => svg("text",
    { "data-value": tick.at, x: left - 7, y: coordinate(up(tick) + 4) }, typeset(tick.label));
  const { labels, height } = drawLabelsAcross(plot, x, box);
  const grid = svg("path", {
    d: rules((tick) => `M${across(tick)} ${top}V${bottom}`,
      (tick) => `M${left} ${up(tick)}H${right}`),
    stroke: "#e8ebf0", fill: "none",
  });
  const frame = [
    svg("path", {
      d: `M${left} ${top}V${bottom}H${right}${rules(
        (tick) => `M${across(tick)} ${bottom}v4`, (tick) => `M${left} ${up(tick)}h-4`)}`,
      stroke: MUTED, fill: "none",
    }),
    drawBreaks(x, y, box),
    svg("g", { class: "x-ticks", "text-anchor": "middle", "font-size": 11, fill: MUTED }, labels),
    svg("g", { class: "y-ticks", "text-anchor": "end", "font-size": 11, fill: MUTED },
      y.ticks.map(labelUp)),
    svg("g", { class: "labels", "text-anchor": "middle", fill: INK },
      svg("text", { x: (left + right) / 2, y: bottom + height + 17 }, typeset(plot.x.label)),
      svg("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` },
        typeset(plot.y.label))),
  ];
  return { grid, frame, end: bottom + height + 24 };
}

// Returns the drawing, with the axes and the box that place its data.
function drawPlot(description, width, plotHeight) {
  const plot = { lines: [], bands: [], spans: [], rules: [], ...description };
  const extents = dataExtents(plot);
  const widest = Math.max(...makeAxis(plot.y, extents[1], plotHeight, 0, 38).ticks
    .map((tick) => textWidth(tick.label, 11)));
  const left = Math.max(60, Math.ceil(widest) + 30);
  const legend = drawLegend(plot, width < 420 ? 8 : left, width - 4);
  const box = { left, right: width - 12, top: legend.height, bottom: legend.height + plotHeight };
  if (plot.equal) equalize(extents, [box.right - left, plotHeight]);
  const spacing = plot.equal ? 48 : Math.max(64, 2.2 * textWidth(extents[0].max.toFixed(0), 11));
  const x = makeAxis(plot.x, extents[0], left, box.right, spacing);
  const y = makeAxis(plot.y, extents[1], box.bottom, box.top, plot.equal ? spacing : 38);

  const { grid, frame, end } = drawAxes(plot, x, y, box);
  const clip = `clip${clipCount++}`;
  const drawing = canvas(width, end, plot.title,
    svg("clipPath", { id: clip },
      svg("rect", { x: left, y: box.top, width: box.right - left, height: plotHeight })),
    grid,
    svg("g", { "clip-path": `url(#${clip})` },
      drawSpans(plot.spans, x, box),
      plot.bands.map((band) => drawBand(band, x, y)),
      plot.rules.map((rule) => drawRule(rule, x, y, box)),
      plot.lines.map((line) => drawLine(line, x, y))),
    frame, legend.group);
  return { drawing, x, y, box };
}
