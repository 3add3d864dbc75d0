title: What version 0.2 could say
seed: 7
trace_every: 100
score: {from: 500}
network: {mode: realtime, period_ms: 5, send: on_change, threshold: 1e-12}
graph: {file: edges.csv}
leader:
  trajectory: {file: path.csv}
  changes: [{at: 1000, go_to: [2], within: 100}]
defaults:
  C: [1, 0]
  tolerance: 0.05
  plant: {A: [0.9 0.1; 0 0.7], B: [0.05; 0.3], spread: 0.05}
agents:
  a1:
    plant: {bias: [0.1, 0], changes: [{at: 600, bias: [0.1, 0.3]}]}
    operating_point: {u: 1}
    limits: {u: {min: -40, max: 50}, du: 20}
    disturbance: {memory: 10}
  a2:
    plant: {delay: 1}
    learning: {history: 2, relearn: false}
  a3:
    disturbance: off
  a4:
    observer: {rule: resilient, tolerate: 1}
faults:
  - {link: a1 -> a4, loss: 1, from: 100, until: 110, every: 40}
  - {link: leader -> a2, replay: {file: wifi.csv}}
  - {liar: a3, bias: 5, from: 400, until: 900}
