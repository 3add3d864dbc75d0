# Written by cotrack, with every default filled in.
title: "What version 0.2 could say"
seed: 7
trace_every: 100

score:
  from: 500

network:
  mode: realtime
  period_ms: 5
  timeout_s: 30
  send: on_change
  threshold: 1.0e-12
  security: auto

leader:
  trajectory: |
    300 0
    500 1
    800 -1
    1200 0.5
  changes:
    - at: 1000
      go_to: [2]
      within: 100
    - at: 1711
      go_to: [1.5]
      within: 100

agents:
  a1:
    hears: [leader]
    plant:
      A: [[0.8628013807321605, 0.09516892608206723], [0, 0.7233019756829179]]
      B: [[0.05029169457599994], [0.2957260291753245]]
      x0: [0, 0]
      process_noise: 0
      bias: [0.1, 0]
      changes:
        - at: 600
          bias: [0.1, 0.3]
      measurement_noise: 0
    C: [[1, 0]]
    S: [[0]]
    Q: [[1, 0], [0, 1]]
    R: [[1]]
    offset: 0
    limits:
      u:
        min: [-40]
        max: [50]
      du: [20]
    operating_point:
      u: [1]
    disturbance:
      memory: 10
    tolerance: 0.05
    observer:
      rule: consensus
      old_messages: advance
      mu: auto
      stale_after: 50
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
    hears: [leader]
    plant:
      A: [[0.876764980634172, 0.09923608375456827], [0, 0.698370696053278]]
      B: [[0.048704193422878884], [0.29460316289722777]]
      x0: [0, 0]
      process_noise: 0
      delay: 1
      measurement_noise: 0
    C: [[1, 0]]
    S: [[0]]
    Q: [[1, 0], [0, 1]]
    R: [[1]]
    offset: 0
    tolerance: 0.05
    observer:
      rule: consensus
      old_messages: advance
      mu: auto
      stale_after: 50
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
      history: 2
      K0: 0
      exploration:
        amplitude: 0.1
      relearn: false
  a3:
    hears: [leader]
    plant:
      A: [[0.9427067068250629, 0.09779071125087782], [0, 0.6944120266845325]]
      B: [[0.048012460647101685], [0.2927427673720303]]
      x0: [0, 0]
      process_noise: 0
      measurement_noise: 0
    C: [[1, 0]]
    S: [[0]]
    Q: [[1, 0], [0, 1]]
    R: [[1]]
    offset: 0
    disturbance: "off"
    tolerance: 0.05
    observer:
      rule: consensus
      old_messages: advance
      mu: auto
      stale_after: 50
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
  a4:
    hears: [a1, a2, a3]
    plant:
      A: [[0.9414974998906518, 0.10388736864801223], [0, 0.701086100237658]]
      B: [[0.049547252176628954], [0.3108612090443261]]
      x0: [0, 0]
      process_noise: 0
      measurement_noise: 0
    C: [[1, 0]]
    S: [[0]]
    Q: [[1, 0], [0, 1]]
    R: [[1]]
    offset: 0
    tolerance: 0.05
    observer:
      rule: resilient
      old_messages: advance
      mu: auto
      stale_after: 50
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

faults:
  - link: "a1 -> a4"
    delay: [0, 0]
    loss: 1
    burst: 0
    duplicate: 0
    from: 100
    until: 110
    every: 40
  - link: "leader -> a2"
    delay: [0, 0]
    replay: &r1 "1 lost 2 0"
    loss: 0
    burst: 0
    duplicate: 0
    from: 0
  - liar: a3
    bias: [5, 5, 5, 5, 5, 5]
    noise: 0
    frozen: false
    fresh: false
    from: 400
    until: 900
  - link: "a2 -> a4"
    delay: [0, 0]
    loss: 0.2
    burst: 0
    duplicate: 0
    from: 1618
