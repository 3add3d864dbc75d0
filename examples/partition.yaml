# a2 and a3 are cut off from tick 200 to tick 500. They go on tracking from their own copy of the
# leader's model, until the leader doubles its reference at tick 300. They cannot know of that, so
# they keep to the old reference, and take up the new one when the partition heals.
#
#   leader -> a1 -/-> a2 <-> a3
title: A partition, and a change of reference behind it
ticks: 700

leader:
  E: [0 0.1; -0.1 0]   # A sinusoid of 0.1 radians a tick.
  discretize: 1
  F: [-1, 0]
  v0: [1, 1]
  changes: [{at: 300, F: [-2, 0]}]

defaults:
  C: [1, 0]
  plant: {B: [0, 1], x0: [2, -2]}
  observer: {rule: freshest}   # Under consensus, a3's old news holds a2 back for a while.

agents:
  a1: {hears: [leader], plant: {A: [0 1; -1 -0.2]}}
  a2: {hears: [a1, a3], plant: {A: [0 1; -1 -0.4]}}
  a3: {hears: [a2], plant: {A: [0 1; -1 -0.6]}}

faults:
  - {partition: [a2, a3], from: 200, until: 500}
