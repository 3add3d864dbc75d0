# Three carts each balance a pole, from no stabilizing gain at all, and then sway in step along
# their rails. Left alone, the shortest pole's angle grows tenfold in less than half a second.
#
# A cart of mass M carries a mass m on a light pole of length l. Linearized about upright:
#   states  position (m), speed, angle (rad), angular speed
#   input   force on the cart (N)
#
#   position'' = (force - m g angle) / M
#   angle''    = ((M + m) g angle - force) / (M l)
title: Unstable cart-poles swaying in step
ticks: 1500 # 30 s

network:
  period_ms: 20 # for `--set network.mode=realtime`

leader:
  # 0.5 sin(0.8 t) metres.
  E: [0 0.8; -0.8 0]
  discretize: 0.02
  F: [-1, 0]
  v0: [0, 0.5]

defaults:
  plant:
    discretize: 0.02
    x0: [0, 0, 0.02, 0]
  C: [1, 0, 0, 0]
  Q: [10, 1, 10, 1]
  R: 0.1
  limits:
    u: 20
    x: [2, 5, 0.5, 10] # The rail's end, and an angle past which this model means little.
  learning:
    exploration: {amplitude: 0.5}

agents:
  short: # M = 0.5 kg, m = 0.1 kg, l = 0.25 m
    hears: [leader]
    plant:
      A: [0 1 0 0; 0 0 -1.962 0; 0 0 0 1; 0 0 47.088 0]
      B: [0, 2, 0, -8]
  medium: # M = 1 kg, m = 0.2 kg, l = 0.5 m
    hears: [short]
    plant:
      A: [0 1 0 0; 0 0 -1.962 0; 0 0 0 1; 0 0 23.544 0]
      B: [0, 1, 0, -2]
  tall: # M = 2 kg, m = 0.5 kg, l = 1 m
    hears: [medium]
    plant:
      A: [0 1 0 0; 0 0 -2.4525 0; 0 0 0 1; 0 0 12.2625 0]
      B: [0, 0.5, 0, -0.5]
