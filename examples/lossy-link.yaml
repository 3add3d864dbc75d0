# Every link loses 30% of its messages, and holds up the rest by 2 to 8 ticks, so they also come out
# of order. The followers track exactly all the same, because each runs an old message forward to
# the present tick. To see what that is worth:
#
#   cotrack simulate examples/lossy-link.yaml --set defaults.observer.old_messages=hold
#
#   leader -> a1 -> a2 -> a3
title: Lossy links
ticks: 400

leader:
  E: [0 0.3; -0.3 0]   # A sinusoid of 0.3 radians a tick.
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
  - {link: all, loss: 0.3, delay: [2, 8]}
