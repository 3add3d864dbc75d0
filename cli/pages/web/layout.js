// Where the nodes of a graph go. Node 0 is the leader, and an edge is [from, to, ...].
/* exported layOut */
"use strict";

const MAX_LAYERS = 6;
const MAX_LAYER_SIZE = 9;

function neighboursOf(count, edges) {
  const neighbours = Array.from({ length: count }, () => new Set());
  for (const [from, to] of edges) {
    neighbours[from].add(to);
    neighbours[to].add(from);
  }
  return neighbours.map((each) => [...each]);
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
// is small and every edge joins a column to the next.
function inLayers(hops, edges) {
  if (edges.some(([from, to]) => Math.abs(hops[to] - hops[from]) !== 1)) return null;
  const layers = [];
  hops.forEach((hop, node) => (layers[hop] = layers[hop] || []).push(node));
  if (layers.length > MAX_LAYERS || layers.some((layer) => layer.length > MAX_LAYER_SIZE)) {
    return null;
  }
  const points = [];
  layers.forEach((layer, hop) => {
    const pull = (node) => {
      const heard = edges.filter(([from, to]) => to === node && hops[from] < hop);
      return heard.reduce((sum, [from]) => sum + points[from][1] / heard.length, 0);
    };
    layer.sort((a, b) => pull(a) - pull(b) || a - b);
    layer.forEach((node, i) => (points[node] = [1.3 * hop, i - (layer.length - 1) / 2]));
  });
  return points;
}

// Rings around the leader, with a wedge for each branch. Null unless the graph is a large tree
// that is not much deeper than it is wide.
function inRings(neighbours) {
  const count = neighbours.length;
  const depths = stepsFrom(0, neighbours);
  const pairs = neighbours.reduce((sum, each) => sum + each.length, 0) / 2;
  if (count <= 20 || pairs !== count - 1 || Math.max(...depths) ** 2 > 2 * count) return null;
  const points = [];
  const leaves = neighbours.filter((each, node) => node > 0 && each.length === 1).length;
  let placed = 0;
  const place = (node) => {
    const first = placed;
    const children = neighbours[node].filter((next) => depths[next] > depths[node]);
    children.forEach(place);
    if (children.length === 0) placed++;
    const angle = (Math.PI * (first + placed)) / leaves;
    points[node] = [depths[node] * Math.cos(angle), depths[node] * Math.sin(angle)];
  };
  place(0);
  return points;
}

// Distances on the page approach distances in the graph, by stochastic gradient descent on the
// stress (Zheng, Pawar and Goodman, "Graph Drawing by Stochastic Gradient Descent").
function byStress(neighbours) {
  const count = neighbours.length;
  const steps = neighbours.map((_, node) => stepsFrom(node, neighbours));
  const longest = steps.reduce((most, row) => Math.max(most, ...row), 1);
  // The chords of a circle with room for every node: they curl a long line to fit the page, and
  // change little else.
  const bend = longest > 7 ? Math.PI / (1.15 * count) : 1e-3;
  const lengths = Float64Array.from({ length: longest + 1 }, (_, d) => Math.sin(bend * d) / bend);
  let seed = 1; // A fixed sequence, so that a graph always looks the same.
  const below = (limit) => (((seed = (Math.imul(seed, 69069) + 1) | 0) >>> 16) * limit) >>> 16;
  const xs = Float64Array.from(neighbours, () => below(1000) / 1000);
  const ys = Float64Array.from(neighbours, () => below(1000) / 1000);

  const pull = (i, j, rate) => {
    const d = steps[i][j];
    if (d === 0) return;
    const dx = xs[i] - xs[j];
    const dy = ys[i] - ys[j];
    const apart = Math.sqrt(dx * dx + dy * dy) || 1e-9;
    const move = (Math.min(rate / (d * d), 1) * (apart - lengths[d])) / (2 * apart);
    xs[i] -= move * dx;
    ys[i] -= move * dy;
    xs[j] += move * dx;
    ys[j] += move * dy;
  };
  const rounds = 50;
  const pairsPerRound = Math.min(count * count * 8, 30000);
  for (let round = 0; round < rounds; round++) {
    const rate = longest ** 2 * (0.005 / longest ** 2) ** (round / (rounds - 1));
    for (let pair = 0; pair < pairsPerRound; pair++) {
      const i = below(count);
      // A large graph's pairs are only sampled, so its edges get a share of their own.
      const near = pair % 8 === 0 && neighbours[i].length > 0;
      pull(i, near ? neighbours[i][below(neighbours[i].length)] : below(count), rate);
    }
  }
  return neighbours.map((_, i) => [xs[i], ys[i]]);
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
  const neighbours = neighboursOf(hops.length, edges);
  return inLayers(hops, edges) || inRings(neighbours) || level(byStress(neighbours));
}
