// Where the nodes of a graph go. Node 0 is the leader, and an edge is [from, to, ...].
/* exported layOut */
"use strict";

const MAX_LAYERS = 6;
const MAX_LAYER_SIZE = 9;

function neighboursOf(count, edges) {
  const neighbours = Array.from({ length: count }, () => []);
  for (const [from, to] of edges) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  return neighbours;
}

// Steps from one node to every other, along edges in either direction.
function stepsFrom(source, neighbours) {
  const steps = new Uint16Array(neighbours.length);
  const queue = [source];
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (next === source || steps[next] > 0) continue;
      steps[next] = steps[node] + 1;
      queue.push(next);
    }
  }
  return steps;
}

// A column for each count of hops, with each node near those that it hears. Null unless the graph
// is small and every edge leads from one column to the next.
function inLayers(hops, edges) {
  if (edges.some(([from, to]) => hops[to] !== hops[from] + 1)) return null;
  const layers = [];
  hops.forEach((hop, node) => (layers[hop] = layers[hop] || []).push(node));
  if (layers.length > MAX_LAYERS || layers.some((layer) => layer.length > MAX_LAYER_SIZE)) {
    return null;
  }
  const points = [];
  layers.forEach((layer, hop) => {
    const pull = (node) => {
      const heard = edges.filter(([, to]) => to === node);
      return heard.reduce((sum, [from]) => sum + points[from][1] / heard.length, 0);
    };
    layer.sort((a, b) => pull(a) - pull(b) || a - b);
    layer.forEach((node, i) => (points[node] = [1.3 * hop, i - (layer.length - 1) / 2]));
  });
  return points;
}

// Distances on the page approach distances in the graph, by stochastic gradient descent on the
// stress (Zheng, Pawar and Goodman, "Graph Drawing by Stochastic Gradient Descent"). Far pairs
// are drawn nearer than they are, which curls a long line into an arc that fits the page.
function byStress(count, edges) {
  const neighbours = neighboursOf(count, edges);
  const steps = neighbours.map((_, node) => stepsFrom(node, neighbours));
  const longest = Math.max(1, ...steps.map((row) => Math.max(...row)));
  const bend = longest > 7 ? 1.9 / longest : 1e-3;
  const lengths = Array.from({ length: longest + 1 }, (_, d) => Math.sin(bend * d * 0.8) / bend);
  let seed = 1; // A fixed sequence, so that a graph always looks the same.
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const points = neighbours.map(() => [random(), random()]);

  const rounds = 60;
  const pairsPerRound = Math.min(count * count * 4, 100000);
  for (let round = 0; round < rounds; round++) {
    const rate = longest ** 2 * (0.02 / longest ** 2) ** (round / (rounds - 1));
    for (let pair = 0; pair < pairsPerRound; pair++) {
      const i = Math.floor(random() * count);
      // A large graph's pairs are only sampled, so its edges get a share of their own.
      const near = pair % 8 === 0 && neighbours[i].length > 0;
      const j = near ? neighbours[i][Math.floor(random() * neighbours[i].length)]
        : Math.floor(random() * count);
      const d = steps[i][j];
      if (d === 0) continue;
      const [a, b] = [points[i], points[j]];
      const [dx, dy] = [a[0] - b[0], a[1] - b[1]];
      const apart = Math.sqrt(dx * dx + dy * dy) || 1e-9;
      const move = (Math.min(rate / (d * d), 1) * (apart - lengths[d])) / (2 * apart);
      a[0] -= move * dx;
      a[1] -= move * dy;
      b[0] += move * dx;
      b[1] += move * dy;
    }
  }
  return points;
}

// Turns the points so that their long axis is level, with the leader on the left.
function level(points) {
  const mean = (value) => points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const [cx, cy] = [mean(([x]) => x), mean(([, y]) => y)];
  const angle = Math.atan2(2 * mean(([x, y]) => (x - cx) * (y - cy)),
    mean(([x, y]) => (x - cx) ** 2 - (y - cy) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = points.map(([x, y]) =>
    [(x - cx) * cos + (y - cy) * sin, (y - cy) * cos - (x - cx) * sin]);
  return turned[0][0] > 0 ? turned.map(([x, y]) => [-x, y]) : turned;
}

// [x, y] for each node, with neighbours about one unit apart.
function layOut({ hops, edges }) {
  return inLayers(hops, edges) || level(byStress(hops.length, edges));
}
