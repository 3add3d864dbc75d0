// The first two outputs as a map: where each node is, and where it has just been.
/* global svg, canvas, figure, makeAxis, MUTED, INK */
/* exported planeFigure */
"use strict";

const PLANE = { height: 290, left: 44, right: 10, top: 6, bottom: 22, grid: "#e9edf2" };

// A unit is as long across as up. There is room around `bounds`, to send the leader further.
function planeAxes(bounds, width) {
  const ends = [[PLANE.left, width - PLANE.right], [PLANE.height - PLANE.bottom, PLANE.top]];
  const lengths = ends.map(([from, to]) => Math.abs(to - from));
  const unit = 1.3 * Math.max(...bounds.map(([low, high], k) => (high - low) / lengths[k])) ||
    4 / lengths[1];
  return bounds.map(([low, high], k) => {
    const [middle, half] = [(low + high) / 2, (unit * lengths[k]) / 2];
    return makeAxis({ tight: true }, { min: middle - half, max: middle + half }, ...ends[k], 60);
  });
}

function planeGrid([x, y], width) {
  const [right, bottom] = [width - PLANE.right, PLANE.height - PLANE.bottom];
  const line = (d) => svg("path", { d, stroke: PLANE.grid });
  return svg("g", { fill: MUTED, "font-size": 11 },
    x.ticks.map(({ at, label }) => [line(`M${x.pixel(at)} ${PLANE.top}V${bottom}`),
      svg("text", { x: x.pixel(at), y: bottom + 15, "text-anchor": "middle" }, label)]),
    y.ticks.map(({ at, label }) => [line(`M${PLANE.left} ${y.pixel(at)}H${right}`),
      svg("text", { x: PLANE.left - 6, y: y.pixel(at) + 4, "text-anchor": "end" }, label)]));
}

// An agent that is off the map is drawn hollow, at its edge.
function planeTrail({ name, color, points }, place, box) {
  const pixels = points.map(place);
  const [trueX, trueY] = pixels[pixels.length - 1];
  const x = Math.min(Math.max(trueX, box.x + 7), box.x + box.width - 7);
  const y = Math.min(Math.max(trueY, box.y + 7), box.y + box.height - 7);
  const fill = x === trueX && y === trueY ? color : "#fff";
  const side = x > box.x + box.width - 60 ? -1 : 1;
  const leads = name === "leader";
  return svg("g", { class: "trail", "data-name": name },
    svg("path", { d: `M${pixels.join("L")}`, fill: "none", stroke: color, "stroke-width": 1.5,
      opacity: 0.45, "stroke-dasharray": leads ? "4 4" : null }),
    leads ? svg("rect", { x: x - 5, y: y - 5, width: 10, height: 10, rx: 1.5, fill: color })
      : [svg("circle", { cx: x, cy: y, r: 5.5, fill, stroke: color, "stroke-width": 1.5 }),
        svg("text", { x: x + 9 * side, y: y + 4, "font-size": 11,
          "text-anchor": side > 0 ? "start" : "end" }, name)]);
}

// scene() gives {trails: [{name, color, points: [[y1, y2]], framed: the map must hold it}], goal}.
// pick([y1, y2]), if given, is called for a click.
function planeFigure(scene, pick) {
  // The map only ever grows, so that it holds still under the pointer.
  const bounds = [[Infinity, -Infinity], [Infinity, -Infinity]];
  const hold = (point) => bounds.forEach(([low, high], k) =>
    (bounds[k] = [Math.min(low, point[k]), Math.max(high, point[k])]));
  const options = { id: "plane", title: "Output 2 against output 1",
    caption: "The square is the reference, and the cross is where its path ends." +
      (pick ? " Click anywhere to send it there." : "") };

  return figure(options, (width) => {
    const { trails, goal } = scene();
    trails.filter(({ framed }) => framed).forEach(({ points }) => hold(points[points.length - 1]));
    if (goal) hold(goal);
    const axes = planeAxes(bounds, width);
    const place = (point) => axes.map((axis, k) => Math.round(10 * axis.pixel(point[k])) / 10);
    const box = { x: PLANE.left, y: PLANE.top, width: width - PLANE.left - PLANE.right,
      height: PLANE.height - PLANE.top - PLANE.bottom };
    const click = ({ clientX, clientY, target }) => {
      const corner = target.ownerSVGElement.getBoundingClientRect();
      const decimals = Math.ceil(-Math.log10(axes[0].value(1) - axes[0].value(0)));
      pick([clientX - corner.left, clientY - corner.top].map((pixel, k) =>
        Number(axes[k].value(pixel).toFixed(Math.min(Math.max(decimals, 0), 20)))));
    };
    return canvas(width, PLANE.height, options.title, planeGrid(axes, width),
      svg("svg", { ...box, viewBox: Object.values(box).join(" ") },
        goal && svg("path", { class: "goal", d: `M${place(goal)}m-9 0h18m-9 -9v18`, stroke: INK }),
        trails.map((trail) => planeTrail(trail, place, box))),
      pick && svg("rect", { ...box, class: "pointer", fill: "transparent", click }));
  });
}
