# Four rovers keep a square around a leader that goes from waypoint to waypoint, in real time, for
# an hour. Each rover's input is a velocity, which its wheels scale and turn by amounts that it does
# not know.
#
#   leader -> a1 -> a3
#   leader -> a2 -> a4
title: Four rovers in containers
ticks: 180000

network: {mode: realtime, period_ms: 20}

leader:
  trajectory: # Tick, x, y. After this tour, it waits to be told where to go.
    - [0, 0, 0]
    - [300, 0, 0]
    - [600, 4, 2]
    - [900, 4, -2]
    - [1300, -4, 2]
    - [1600, -4, -2]
    - [1900, 0, 0]

defaults:
  plant: {A: [[1, 0], [0, 1]]}
  C: [[1, 0], [0, 1]]
  observer: {rule: freshest}

agents:
  a1:
    hears: [leader]
    offset: [-0.7, 0.7]
    plant: {B: [[0.2, 0], [0, 0.2]]}
  a2:
    hears: [leader]
    offset: [-0.7, -0.7]
    plant: {B: [[0.25, -0.05], [0.05, 0.25]]}
  a3:
    hears: [a1]
    offset: [0.7, 0.7]
    plant: {B: [[0.2, 0.1], [-0.1, 0.2]]}
  a4:
    hears: [a2]
    offset: [0.7, -0.7]
    plant: {B: [[0.3, 0], [0.05, 0.2]]}
