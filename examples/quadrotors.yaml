# Four quadrotors of different masses fly a circle in a square formation. None knows its mass,
# its inertia or even gravity.
#
# Each is a rigid body linearized about hover, with rotors at the front, left, back and right.
#   states   x, y, z (m); roll, pitch, yaw (rad); then the rates of those six
#   inputs   each rotor's thrust beyond its share of the weight (N)
#   outputs  x, y, z, yaw
#
#   x'' = g pitch     z''     = (f1 + f2 + f3 + f4) / mass
#   y'' = -g roll     roll''  = (f2 - f4) arm / I
#                     pitch'' = (f3 - f1) arm / I
#                     yaw''   = (f1 - f2 + f3 - f4) 0.016 m / 2I
title: Quadrotors circling in formation
ticks: 1500 # 30 s

network:
  period_ms: 20 # for `--set network.mode=realtime`

leader:
  # From where they hover: a circle of radius 2 m at 0.4 rad/s, half a metre higher, with no yaw.
  E: [0 -0.4 0; 0.4 0 0; 0 0 0]
  discretize: 0.02
  F: [-1 0 2; 0 -1 0; 0 0 -0.5; 0 0 0]
  v0: [2, 0, 1]

x-zero: &o [0, 0, 0, 0] # The rotors act only on the last four states.

defaults:
  plant:
    A: [0 0 0     0    0 0 1 0 0 0 0 0;
        0 0 0     0    0 0 0 1 0 0 0 0;
        0 0 0     0    0 0 0 0 1 0 0 0;
        0 0 0     0    0 0 0 0 0 1 0 0;
        0 0 0     0    0 0 0 0 0 0 1 0;
        0 0 0     0    0 0 0 0 0 0 0 1;
        0 0 0     0 9.81 0 0 0 0 0 0 0;
        0 0 0 -9.81    0 0 0 0 0 0 0 0;
        0 0 0     0    0 0 0 0 0 0 0 0;
        0 0 0     0    0 0 0 0 0 0 0 0;
        0 0 0     0    0 0 0 0 0 0 0 0;
        0 0 0     0    0 0 0 0 0 0 0 0]
    discretize: 0.02
  C: [1 0 0 0 0 0 0 0 0 0 0 0;
      0 1 0 0 0 0 0 0 0 0 0 0;
      0 0 1 0 0 0 0 0 0 0 0 0;
      0 0 0 0 0 1 0 0 0 0 0 0]
  Q: [4, 4, 4, 10, 10, 4, 1, 1, 1, 0.2, 0.2, 0.5]
  R: 1

agents:
  light: # 0.5 kg, arm 0.17 m, I = 0.0025 kg m^2
    hears: [leader]
    offset: [0.6, 0.6, 0, 0]
    limits: {u: 1.2} # About its hover thrust: a rotor cannot pull down.
    plant:
      B: [*o, *o, *o, *o, *o, *o, *o, *o,
          [2, 2, 2, 2], [0, 68, 0, -68], [-68, 0, 68, 0], [3.2, -3.2, 3.2, -3.2]]
      x0: [0.6, 0.6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  medium: # 0.8 kg, arm 0.2 m, I = 0.005 kg m^2
    hears: [leader]
    offset: [-0.6, 0.6, 0, 0]
    limits: {u: 2}
    plant:
      B: [*o, *o, *o, *o, *o, *o, *o, *o,
          [1.25, 1.25, 1.25, 1.25], [0, 40, 0, -40], [-40, 0, 40, 0], [1.6, -1.6, 1.6, -1.6]]
      x0: [-0.6, 0.6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  heavy: # 1.25 kg, arm 0.25 m, I = 0.0125 kg m^2
    hears: [light]
    offset: [0.6, -0.6, 0, 0]
    limits: {u: 3.1}
    plant:
      B: [*o, *o, *o, *o, *o, *o, *o, *o,
          [0.8, 0.8, 0.8, 0.8], [0, 20, 0, -20], [-20, 0, 20, 0], [0.64, -0.64, 0.64, -0.64]]
      x0: [0.6, -0.6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  cargo: # 2 kg, arm 0.32 m, I = 0.032 kg m^2
    hears: [medium]
    offset: [-0.6, -0.6, 0, 0]
    limits: {u: 4.9}
    plant:
      B: [*o, *o, *o, *o, *o, *o, *o, *o,
          [0.5, 0.5, 0.5, 0.5], [0, 10, 0, -10], [-10, 0, 10, 0], [0.25, -0.25, 0.25, -0.25]]
      x0: [-0.6, -0.6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
