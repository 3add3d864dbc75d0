# A leader that manoeuvres through waypoints in the plane, ahead of a line of four carts. Nothing
# foretells a turn, so news of it must cross the network, and the error rises with loss and with
# hops. Try:
#
#   cotrack simulate examples/waypoints.yaml --set faults.0.loss=0.6
#   cotrack simulate examples/waypoints.yaml --set defaults.observer.old_messages=hold
#
#   leader -> a1 -> a2 -> a3 -> a4
title: Waypoints
ticks: 2000
score: {from: 200}   # The carts have learned by the time that the leader sets off.

leader:
  trajectory:   # The tick, x and y.
    - [200, 0, 0]
    - [400, 4, 0]
    - [550, 6, 3]
    - [750, 4, 6]
    - [850, 4, 6]   # The same point again: a pause.
    - [1050, 0, 5]
    - [1200, -3, 2]
    - [1400, -1, -2]
    - [1550, 2, -3]
    - [1800, 0, 0]

defaults:
  # A cart with friction: position and velocity along x, then along y.
  plant:
    A: [0 1 0 0; 0 -0.5 0 0; 0 0 0 1; 0 0 0 -0.5]
    B: [0 0; 1 0; 0 0; 0 1]
    discretize: 0.5
  C: [1 0 0 0; 0 0 1 0]

agents:
  a1: {hears: [leader]}
  a2: {hears: [a1]}
  a3: {hears: [a2]}
  a4: {hears: [a3]}

faults:
  # Without the delay no state would be old at zero loss, and there `hold` would equal `advance`.
  - {link: all, loss: 0.2, delay: 1}
