# A car, a truck, a van and an electric car keep their places behind a point that moves along a
# road, and speeds up halfway. Each hears only the vehicle ahead, and none knows its own mass, drag
# or engine lag. They need not even have the same number of states.
#
#   states  position (m), speed (m/s) and, with an engine, the force at the wheels (kN)
#   input   the force asked for (kN)
#
#   speed' = (force - drag speed) / mass     in tonnes, with drag taken as linear, in kN per m/s
#   force' = (input - force) / lag           an electric motor has no lag to speak of
title: A mixed platoon behind a ramp
ticks: 1200 # 120 s

network:
  period_ms: 100 # for `--set network.mode=realtime`

leader:
  # Position and speed: 15 m/s, then 18 m/s from the 900 m mark.
  E: [0 1; 0 0]
  discretize: 0.1
  F: [-1, 0]
  v0: [0, 15]
  changes: [{at: 600, v: [900, 18]}]

defaults:
  plant: {discretize: 0.1}
  C: [1, 0, 0]
  Q: [1, 4, 0.01]

agents:
  car: # 1.25 t, drag 0.02, lag 0.25 s
    hears: [leader]
    R: 1
    limits: {u: 4}
    plant:
      A: [0 1 0; 0 -0.016 0.8; 0 0 -4]
      B: [0, 0, 4]
      x0: [-2, 15, 0.3]
  truck: # 10 t, drag 0.1, lag 0.8 s
    hears: [car]
    offset: -30
    R: 0.04
    limits: {u: 15}
    plant:
      A: [0 1 0; 0 -0.01 0.1; 0 0 -1.25]
      B: [0, 0, 1.25]
      x0: [-34, 15, 1.5]
  van: # 2.5 t, drag 0.04, lag 0.4 s
    hears: [truck]
    offset: -60
    R: 0.4
    limits: {u: 6}
    plant:
      A: [0 1 0; 0 -0.016 0.4; 0 0 -2.5]
      B: [0, 0, 2.5]
      x0: [-58, 15, 0.6]
  electric: # 2 t, drag 0.02
    hears: [van]
    offset: -85
    C: [1, 0]
    Q: [1, 4]
    R: 0.5
    limits: {u: 6}
    plant:
      A: [0 1; 0 -0.01]
      B: [0, 0.5]
      x0: [-88, 15]
