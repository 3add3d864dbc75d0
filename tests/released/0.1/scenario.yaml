title: What version 0.1 could say
ticks: 1200
seed: 7
trace_every: 40
network: {mode: realtime, period_ms: 1, timeout_s: 20, security: none}
leader:
  E: [0 0.3 0; -0.3 0 0; 0 0 0]
  discretize: 1
  F: [-1, 0, -0.5]
  v0: [1, 1, 1]
  changes: [{at: 300, F: [[-2, 0, 0]]}]
defaults:
  C: [[1, 0]]
  Q: [2, 1]
  R: 0.5
  observer: {rule: freshest, stale_after: 30, old_messages: advance}
agents:
  a1:
    hears: {leader: 2}
    plant: {A: [[0, 1], [2, -0.2]], B: [0, 1], discretize: 0.5, x0: [0.1, 0]}
    offset: [0.5]
    limits: {u: 100, x: 50}
  a2:
    hears: [a1]
    S: 1
    plant: {A: "[0 1; -1 -0.4]", B: [0; 1], x0: [2, -2]}
    observer: {rule: consensus, mu: 1}
    learning:
      algorithm: q-learning
      evaluation: regression
      step: scheme2
      regulator: gradient
      beta: {first: 0.5, step: 0.01}
      start: 30
      K0: [[0, 0]]
      exploration: {amplitude: 0.1, sin: [16], cos: [11]}
faults:
  - {link: all, loss: 0.2, burst: 3, from: 100}
  - {link: leader -> a1, delay: [2, 8], duplicate: 0.1, from: 100, until: 400}
  - {partition: [a2], from: 500, until: 600}
  - {crash: a1, at: 700, restart: 750}
