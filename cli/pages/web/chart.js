// A plot in a figure, which answers the pointer: values under it, a highlight from the legend,
// and a drag to zoom.
/* global html, svg, figure, drawPlot, formatNumber, MUTED */
/* exported chart, swatch */
"use strict";

function swatch(color) {
  const element = html("span", { class: "swatch" });
  element.style.background = color;
  return element;
}

function highlightFromLegend(drawing) {
  const lines = [...drawing.querySelectorAll(".line")];
  for (const entry of drawing.querySelectorAll(".legend > g")) {
    const others = lines.filter((line) => !entry.lines.includes(line.dataset.name));
    if (others.length === lines.length) continue;
    const dim = (on) => others.forEach((line) => line.classList.toggle("dim", on));
    entry.addEventListener("pointerenter", () => dim(true));
    entry.addEventListener("pointerleave", () => dim(false));
  }
}

// The points nearest to a pixel's column: {at, rows: [line, value]}, or null if none is near.
function pointsNear(lines, x, pixel) {
  const distance = (t) => Math.abs(x.pixel(t) - pixel);
  let at = null;
  for (const { t } of lines) {
    for (const each of t) if (at === null || distance(each) < distance(at)) at = each;
  }
  if (at === null || distance(at) > 60) return null;
  const rows = lines.map((line) => [line, line.v[line.t.indexOf(at)]]);
  return { at, rows: rows.filter(([, value]) => Number.isFinite(value)) };
}

function followPointer(plot, { drawing, x, box }, tip, onZoom) {
  const height = box.bottom - box.top;
  const cursor = svg("rect", {
    class: "pointer", y: box.top, height, width: 0, fill: MUTED, "fill-opacity": 0.3,
  });
  const place = (from, to) => {
    cursor.setAttribute("x", Math.min(from, to));
    cursor.setAttribute("width", Math.abs(to - from));
  };
  const column = (event) => event.clientX - drawing.getBoundingClientRect().left;
  let dragFrom = null;

  const leave = () => {
    dragFrom = null;
    tip.hidden = true;
    place(0, 0);
  };
  const move = (event) => {
    const pixel = column(event);
    if (dragFrom !== null) return place(dragFrom, Math.max(box.left, Math.min(pixel, box.right)));
    const near = pointsNear(plot.lines.filter((line) => !line.quiet), x, pixel);
    if (!near) return leave();
    place(x.pixel(near.at) - 0.5, x.pixel(near.at) + 0.5);
    const tick = x.ticks.find((each) => each.at === near.at);
    const where = plot.x.ticks && tick ? tick.label : formatNumber(near.at, 12);
    const row = ([line, value]) =>
      html("div", {}, swatch(line.color), line.name, html("span", {}, formatNumber(value, 6)));
    tip.replaceChildren(html("b", {}, `${plot.x.label} ${where}`), ...near.rows.map(row));
    tip.hidden = false;
    tip.style.left = `${pixel > box.right / 2 ? pixel - tip.offsetWidth : pixel + 28}px`;
  };
  const press = (event) => {
    if (!onZoom || event.pointerType === "touch") return;
    dragFrom = column(event);
    tip.hidden = true;
    event.target.setPointerCapture(event.pointerId);
  };
  const release = (event) => {
    if (dragFrom === null) return;
    const ends = [dragFrom, Math.max(box.left, Math.min(column(event), box.right))];
    leave();
    if (Math.abs(ends[0] - ends[1]) < 6) return;
    onZoom([Math.floor(x.value(Math.min(...ends))), Math.ceil(x.value(Math.max(...ends)))]);
  };
  drawing.append(cursor, svg("rect", {
    class: "pointer", x: box.left, y: box.top, width: box.right - box.left, height,
    fill: "transparent", pointermove: move, pointerleave: leave, pointerdown: press,
    pointerup: release,
  }));
}

// options: those of figure(), the plot's height, and onZoom([from, to]). describe() returns what
// drawPlot takes; it is asked again at each redraw.
function chart(options, describe) {
  const tip = html("div", { class: "tip", hidden: "" });
  const element = figure(options, (width) => {
    const plot = { title: options.title, ...describe() };
    const usual = (options.height || 210) - (width < 420 ? 30 : 0);
    const height = plot.equal ? Math.min(width - 72, 380) : usual;
    const drawn = drawPlot(plot, width, height);
    highlightFromLegend(drawn.drawing);
    tip.hidden = true;
    if (!plot.equal) followPointer(plot, drawn, tip, options.onZoom);
    return drawn.drawing;
  });
  element.append(tip);
  return element;
}
