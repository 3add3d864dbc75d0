# Four layers of three agents, each of which hears the whole layer before it. One agent in each of
# the first three layers lies, on links that lose and delay, and every agent still tracks exactly.
# To see the paper's rule misled, add --set defaults.observer.rule=consensus.
title: Liars, outvoted
ticks: 600

leader:
  E: [0 0.1; -0.1 0]   # A sinusoid of 0.1 radians a tick.
  discretize: 1
  F: [-1, 0]
  v0: [1, 1]
  changes: [{at: 200, F: [-2, 0]}]

graph: {kind: layers, agents: 12, width: 3}

defaults:
  C: [1, 0]
  plant: {A: [0 1; -1 -0.4], B: [0, 1], x0: [2, -2], spread: 0.2}
  observer: {rule: resilient, tolerate: 1}

faults:
  - {link: all, loss: 0.2, delay: [1, 4]}
  - {liar: a1, bias: 5, fresh: true}
  - {liar: a5, noise: 1}
  - {liar: a9, frozen: true, from: 100}
