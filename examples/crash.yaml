# Six seconds of real time. The relay a1 is killed for a second, and later the leader is. Neither
# disturbs a2 or a3. a1 comes back with the gains that it had learned, and the leader on the same
# trajectory. Under `cotrack run` each crash is a real SIGKILL.
#
#   leader -> a1 -> a2 -> a3
title: Crashes and restarts
ticks: 600

network: {mode: realtime, period_ms: 10}

leader:
  E: [0 0.1; -0.1 0]   # A sinusoid of 0.1 radians a tick.
  discretize: 1
  F: [-1, 0]
  v0: [1, 1]

defaults:
  C: [1, 0]
  plant: {B: [0, 1], x0: [2, -2]}

agents:
  a1: {hears: [leader], plant: {A: [0 1; -1 -0.2]}}
  a2: {hears: [a1], plant: {A: [0 1; -1 -0.4]}}
  a3: {hears: [a2], plant: {A: [0 1; -1 -0.6]}}

faults:
  - {crash: a1, at: 200, restart: 300}
  - {crash: leader, at: 400, restart: 500}
