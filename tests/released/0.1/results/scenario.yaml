# Written by cotrack, with every default filled in.
title: "What version 0.1 could say"
ticks: 1200
seed: 7
trace_every: 40

network:
  mode: realtime
  period_ms: 1
  timeout_s: 20
  security: none

leader:
  E: [[0.955336489125606, 0.29552020666133955, 0], [-0.29552020666133955, 0.955336489125606, 0], [0, 0, 1]]
  F: [[-1, 0, -0.5]]
  v0: [1, 1, 1]
  changes:
    - at: 300
      F: [[-2, 0, 0]]

agents:
  a1:
    hears: {leader: 2}
    plant:
      A: [[1.2520489675229163, 0.5164602995729074], [1.0329205991458148, 1.1487569076083348]]
      B: [[0.1260244837614582], [0.5164602995729074]]
      x0: [0.1, 0]
      process_noise: 0
      measurement_noise: 0
    C: [[1, 0]]
    S: [[0]]
    Q: [[2, 0], [0, 1]]
    R: [[0.5]]
    offset: [0.5]
    limits:
      u: [100]
      x: [50, 50]
    observer:
      rule: freshest
      old_messages: advance
      mu: auto
      stale_after: 30
      E0: 0
      F0: 0
      zeta0: 0
    learning:
      algorithm: spi
      evaluation: factored
      step: spectral
      step_fraction: auto
      regulator: direct
      tolerance: 1.0e-9
      beta:
        first: 0.5
        step: 0.01
      alpha0: 0.0001
      kappa: auto
      regulator_tolerance: 1.0e-12
      start: auto
      samples: auto
      K0: 0
      exploration:
        amplitude: 0.1
  a2:
    hears: [a1]
    plant:
      A: [[0, 1], [-1, -0.4]]
      B: [[0], [1]]
      x0: [2, -2]
      process_noise: 0
      measurement_noise: 0
    C: [[1, 0]]
    S: [[1]]
    Q: [[2, 0], [0, 1]]
    R: [[0.5]]
    offset: 0
    observer:
      rule: consensus
      old_messages: advance
      mu: 1
      stale_after: 30
      E0: 0
      F0: 0
      zeta0: 0
    learning:
      algorithm: q-learning
      evaluation: regression
      step: scheme2
      step_fraction: auto
      regulator: gradient
      tolerance: 1.0e-9
      beta:
        first: 0.5
        step: 0.01
      alpha0: 0.0001
      kappa: auto
      regulator_tolerance: 1.0e-12
      start: 30
      samples: auto
      K0: [[0, 0]]
      exploration:
        amplitude: 0.1
        sin: [16]
        cos: [11]

faults:
  - link: "all -> all"
    loss: 0.2
    burst: 3
    delay: [0, 0]
    duplicate: 0
    from: 100
  - link: "leader -> a1"
    loss: 0
    delay: [2, 8]
    duplicate: 0.1
    from: 100
    until: 400
  - partition: [a2]
    from: 500
    until: 600
  - crash: a1
    at: 700
    restart: 750
