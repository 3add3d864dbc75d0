# The simulation in "Cooperative Optimal Output Tracking for Discrete-Time Multiagent Systems:
# Stabilizing Policy Iteration Frameworks" (Dongdong Li and Jiuxiang Dong), with its settings
# spelled out. Its figure of the graph was not available, so the graph is our reading:
# mu = 1 / rho(H) = 1 suggests that each follower hears one node.
#
#   leader -> a1 -> a3
#   leader -> a2 -> a4
title: "The paper's Algorithm 1: stabilizing policy iteration"
ticks: 200

leader:
  # A rotation by 0.3 radians a tick: cos 0.3 and sin 0.3.
  E: [[0.955336489125606, 0.29552020666133955],
      [-0.29552020666133955, 0.955336489125606]]
  F: [[-1, 0]]
  v0: [1, 1]

defaults:
  plant: {x0: [2, -2]}
  C: [[1, 0]]
  S: 1
  Q: 1
  R: 1
  observer: {rule: consensus, mu: 1, E0: 0, F0: 0, zeta0: 0}
  learning:
    algorithm: spi
    evaluation: regression
    step: scheme1
    step_fraction: 0.5
    beta: {first: 0.5, step: 0.01}
    alpha0: 1e-4
    tolerance: 1e-4
    # The one departure. The paper's iteration, `gradient` with `regulator_tolerance: 1e-4`, stops
    # with X and U still off in the third decimal; `direct` solves the same equations exactly.
    regulator: direct
    start: 5
    K0: [[0, 0]]
    exploration: {amplitude: 0.1, sin: [16], cos: [11]}

agents:
  a1:
    hears: [leader]
    plant:
      A: [[0, 1], [-1, -0.2]]
      B: [0, 1]
  a2:
    hears: [leader]
    plant:
      A: [[0, 1], [-1, -0.4]]
      B: [0, 1]
  a3:
    hears: [a1]
    plant:
      A: [[0, 1], [-1, -0.6]]
      B: [1, 0]
  a4:
    hears: [a2]
    plant:
      A: [[0, 1], [-1, -0.8]]
      B: [1, 0]
