// The communication graph. An arrow points from a node to one that hears it.
/* global svg, canvas, figure, layOut, textWidth, formatNumber, formatCount, MUTED, GREY */
/* exported graphFigure, ALARM */
"use strict";

const ALARM = "#b3261e";
const MAX_LABELLED = 40;

function fitToPage(points, width, marginX, marginY) {
  const range = (k) => [Math.min(...points.map((p) => p[k])), Math.max(...points.map((p) => p[k]))];
  const [[left, right], [top, bottom]] = [range(0), range(1)];
  const tallest = points.length > 12 ? 460 : 270;
  const scale = Math.min((width - 2 * marginX) / (right - left),
    (tallest - 2 * marginY) / (bottom - top), 110);
  const height = Math.max(Math.round(scale * (bottom - top)) + 2 * marginY, 120);
  const round = (pixel) => Math.round(pixel * 10) / 10;
  const place = ([x, y]) => [
    round(width / 2 + scale * (x - (left + right) / 2)),
    round(height / 2 + scale * (y - (top + bottom) / 2)),
  ];
  return { height, scale, at: points.map(place) };
}

// A button over an edge. `corners` outline it, and control is {id, label, press}.
function drawSwitch(corners, { id, label, press }) {
  const keydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    if (!event.repeat) press();
  };
  return svg("path", {
    id, class: "pointer switch", d: `M${corners.join("L")}z`, fill: "transparent", role: "button",
    tabindex: 0, "aria-label": label, click: press, keydown,
  }, svg("title", {}, label));
}

// Of two edges between one pair of nodes, each keeps to its own side.
function drawEdge(a, b, radius, paired, style) {
  const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
  const [ux, uy] = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
  const side = paired ? radius / 3.5 : 0;
  const at = (along, across) => [
    (a[0] + ux * along - uy * (side + across)).toFixed(1),
    (a[1] + uy * along + ux * (side + across)).toFixed(1),
  ];
  const head = radius < 5 ? 0 : Math.min(8, radius * 0.7);
  const tip = length - radius * 1.12;
  const color = style.color || (head ? GREY : "#c3cad4");
  const [x, y] = at(length / 2, 10);
  const [middle, arm] = [(radius + tip - head) / 2, Math.max(2, radius * 0.35)];
  const reach = Math.max(3, radius * 0.8);
  const inner = paired ? -side : -reach;
  return svg("g", { class: "edge" },
    svg("path", {
      d: `M${at(radius, 0)}L${at(tip - head, 0)}`, stroke: color, fill: "none",
      "stroke-width": head ? 1.4 : 0.7, "stroke-dasharray": style.dash,
    }),
    head > 0 && svg("path", {
      d: `M${at(tip, 0)}L${at(tip - head, head * 0.42)}L${at(tip - head, -head * 0.42)}z`,
      fill: color,
    }),
    style.crossed && svg("path", {
      class: "cut", stroke: color, "stroke-width": arm / 2, "stroke-linecap": "round",
      d: [arm, -arm].map((up) => `M${at(middle - arm, up)}L${at(middle + arm, -up)}`).join(""),
    }),
    style.label && svg("text", { x, y, dy: 4, "font-size": 10, fill: MUTED }, style.label),
    style.control && drawSwitch(
      [at(radius, inner), at(tip, inner), at(tip, reach), at(radius, reach)], style.control));
}

function drawNode({ name, x, y, radius, style }) {
  const shape = style.square
    ? svg("rect", { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius, rx: 2 })
    : svg("circle", { cx: x, cy: y, r: radius });
  const size = radius * 0.84;
  const cross = `M${x - size / 2} ${y - size / 2}l${size} ${size}m0 ${-size}l${-size} ${size}`;
  const paint = style.crossed
    ? { fill: "#fff", stroke: ALARM, "stroke-width": Math.min(2, radius / 2) }
    : { fill: style.color };
  return svg("g", { class: "node", ...paint },
    svg("title", {}, style.state ? `${name}: ${style.state}` : name),
    shape, style.crossed && svg("path", { d: cross }));
}

const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]];

// Each name goes on the side of its node that is clearest of edges, nodes and other names. Where
// no side is clear, only a marked node keeps its name.
function drawNames(named, edges, width, height, fontSize) {
  const taken = named.map(({ x, y, radius }) => ({ x, y, halfWidth: radius, halfHeight: radius }));
  const overlaps = (a, b) => Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth &&
    Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;
  return named.map((node) => {
    const ends = edges.filter((edge) => edge.includes(node)).flat().filter((end) => end !== node);
    const [halfWidth, halfHeight] = [textWidth(node.name, fontSize) / 2 + 1, fontSize / 2];
    const boxes = SIDES.map(([dx, dy], rank) => {
      const reach = node.radius / Math.hypot(dx, dy) + 3;
      const box = { halfWidth, halfHeight,
        x: node.x + dx * (reach + halfWidth), y: node.y + dy * (reach + halfHeight) };
      const cosines = ends.map(({ x, y }) =>
        Math.cos(Math.atan2(y - node.y, x - node.x) - Math.atan2(dy, dx)));
      box.blocked = box.x < halfWidth || box.x > width - halfWidth ||
        taken.some((other) => overlaps(box, other));
      const outward = Math.cos(
        Math.atan2(node.y - height / 2, node.x - width / 2) - Math.atan2(dy, dx));
      box.cost = 10 * box.blocked + Math.max(0.4, ...cosines) + 0.04 * (rank - outward);
      return box;
    });
    const box = boxes.reduce((best, each) => (each.cost < best.cost ? each : best));
    if (box.blocked && !node.style.marked) return null;
    taken.push(box);
    const at = { x: box.x.toFixed(1), y: (box.y + 0.35 * fontSize).toFixed(1) };
    // The white copy keeps a name legible where it crosses an edge.
    return svg("g", { class: "name", "font-size": fontSize, "pointer-events": "none" },
      svg("text", { ...at, stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round" },
        node.name),
      svg("text", at, node.name));
  });
}

// graph: {names, hops, edges: [from, to, weight], total: nodes in the whole graph}.
// nodeStyle(name) gives {color, crossed, marked: named even in a large graph, state}, and
// edgeStyle(from, to), by name, gives {color, dash, crossed, control: as drawSwitch takes it}.
function graphFigure(graph, caption, nodeStyle, edgeStyle) {
  const { names, edges } = graph;
  const points = layOut(graph);
  const present = new Set(edges.map(([from, to]) => `${from} ${to}`));
  const small = names.length <= MAX_LABELLED;
  const weighted = small && edges.some(([, , weight]) => weight !== 1);
  const part = graph.total > names.length
    ? ` Of ${formatCount(graph.total)} nodes, the ${formatCount(names.length)} nearest to the ` +
      "leader are drawn." : "";
  const options = { id: "graph", title: "Communication graph", caption: caption + part };

  return figure(options, (width) => {
    const widest = Math.max(...names.slice(0, MAX_LABELLED).map((name) => textWidth(name)));
    const { height, scale, at } = fitToPage(points, width, Math.min(widest / 2 + 16, 60), 36);
    const radius = small ? Math.max(5, Math.min(13, scale / 4.5))
      : Math.max(1.6, Math.min(5, 51 / Math.sqrt(names.length)));
    const arrows = edges.map(([from, to, weight]) =>
      drawEdge(at[from], at[to], radius, present.has(`${to} ${from}`),
        { label: weighted && formatNumber(weight, 3), ...edgeStyle(names[from], names[to]) }));
    const nodes = names.map((name, i) => {
      const style = { ...nodeStyle(name), ...(i === 0 && { square: true, marked: true }) };
      const [x, y] = at[i];
      return { name, x, y, radius: Math.max(radius, style.marked ? 4.5 : 0), style };
    });
    const marked = nodes.filter(({ style }) => style.marked);
    const others = nodes.filter(({ style }) => !style.marked);
    const labels = drawNames(small ? [...marked, ...others] : marked,
      edges.map(([from, to]) => [nodes[from], nodes[to]]), width, height, radius < 9 ? 10 : 12);
    const drawing = canvas(width, height, options.title,
      svg("g", { "text-anchor": "middle" }, arrows, [...others, ...marked].map(drawNode), labels));
    // A screen reader does not look inside an image.
    if (drawing.querySelector(".switch")) drawing.setAttribute("role", "group");
    return drawing;
  });
}
