# The paper's four followers in real time, behind a reference that is known in closed form.
#
#   leader -> a1 -> a3
#   leader -> a2 -> a4
title: Four followers in containers
ticks: 180000

network: {mode: realtime, period_ms: 20}

leader:
  E: [[0, 1], [-1, 0]] # A sinusoid of 1 radian a second.
  discretize: 0.02
  F: [[-1, 0]]
  v0: [1, 1]

defaults:
  plant: {x0: [2, -2]}
  C: [[1, 0]]
  S: 1
  observer: {rule: freshest}

agents:
  a1:
    hears: [leader]
    plant: {A: [[0, 1], [-1, -0.2]], B: [0, 1]}
  a2:
    hears: [leader]
    plant: {A: [[0, 1], [-1, -0.4]], B: [0, 1]}
  a3:
    hears: [a1]
    plant: {A: [[0, 1], [-1, -0.6]], B: [1, 0]}
  a4:
    hears: [a2]
    plant: {A: [[0, 1], [-1, -0.8]], B: [1, 0]}
