# A switching graph. The three links take turns of 5 ticks, so the graph is never connected at any
# one tick, but it is over every 15. The turns go against the flow, which is the slowest order. The
# leader changes its reference twice, and each change still reaches every agent.
#
#   leader -> a1 -> a2 -> a3
title: A graph that is never connected
ticks: 900
score: {from: 750}

leader:
  E: [0 0.1; -0.1 0]   # A sinusoid of 0.1 radians a tick.
  discretize: 1
  F: [-1, 0]
  v0: [1, 1]
  changes: [{at: 300, F: [-2, 0]}, {at: 600, F: [1, 0]}]

defaults:
  C: [1, 0]
  plant: {B: [0, 1], x0: [2, -2]}

agents:
  a1: {hears: [leader], plant: {A: [0 1; -1 -0.2]}}
  a2: {hears: [a1], plant: {A: [0 1; -1 -0.4]}}
  a3: {hears: [a2], plant: {A: [0 1; -1 -0.6]}}

faults:
  - {link: leader -> a1, loss: 1, from: 0, until: 10, every: 15}
  - {link: a2 -> a3, loss: 1, from: 5, until: 15, every: 15}
  - {link: a1 -> a2, loss: 1, from: 10, until: 20, every: 15}
  - {link: a1 -> a2, loss: 1, until: 5}
