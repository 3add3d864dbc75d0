// The frame around a drawing: its title and caption, redrawing to fit, and saving as SVG.
/* global html, svg */
/* exported INK, MUTED, GREY, COLORS, figure, canvas, textWidth */
"use strict";

const INK = "#1b2330";
const MUTED = "#5b6676";
const GREY = "#8792a2";
// Okabe and Ito's colours for colour-blind readers, without the yellow and the black, and two of
// Paul Tol's.
const COLORS = [
  "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933",
];
const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size = 12) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text.replace(/[_^]\{([^}]*)\}/g, "$1")).width;
}

// A drawing carries its whole style as attributes, so that it looks the same once saved.
function canvas(width, height, label, ...children) {
  const attributes = {
    width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label,
    "font-family": FONT, "font-size": 12, fill: INK,
  };
  return svg("svg", attributes, svg("rect", { width, height, fill: "#fff" }), children);
}

function saveSvg(drawing, name) {
  const copy = drawing.cloneNode(true);
  copy.querySelectorAll(".pointer").forEach((element) => element.remove());
  const text = `${new XMLSerializer().serializeToString(copy)}\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  html("a", { href, download: `${name}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// draw(width) returns an SVG. It is drawn at the size it is shown, so its text is as large on a
// phone as on a desktop. The figure's redraw() draws it again.
function figure({ id, title, caption, wide }, draw) {
  const frame = html("div", { class: "frame" });
  const save = html("button", {
    class: "save", "aria-label": `Save as SVG: ${title}`,
    click: () => saveSvg(frame.querySelector("svg"), id),
  }, "Save SVG");
  const element = html("figure", { id, class: wide ? "wide" : null },
    html("div", { class: "bar" }, html("h3", {}, title), save),
    frame,
    caption && html("figcaption", {}, caption));

  let width = 0;
  element.redraw = () => {
    width = frame.clientWidth;
    if (width > 0) frame.replaceChildren(draw(width));
  };
  // Drawing changes the frame's height, which an observer's own callback may not do.
  const fit = () => frame.clientWidth !== width && element.redraw();
  new ResizeObserver(() => setTimeout(fit)).observe(frame);
  return element;
}
