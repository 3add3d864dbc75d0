# Three nonlinear inverted pendulums of different lengths, each integrated by a Python process of
# its own. The agents start with no gain at all, catch them as they fall, and sway with the leader.
# It needs pyzmq (on Debian, python3-zmq).
#
#   cotrack run examples/pendulum/pendulums.yaml
title: Inverted pendulums, served from Python
ticks: 1000 # 20 s, at pendulum.py's 0.02 s a tick

leader:
  # 0.2 rad to either side, every 4 s.
  E: [[0, 1.5708], [-1.5708, 0]]
  discretize: 0.02
  F: [-1, 0]
  v0: [0, 0.2]

defaults:
  plant: {states: 2, inputs: 1}
  C: [1, 0]
  Q: [1000, 10]
  R: 1
  limits: {u: 20} # N m
  learning:
    exploration: {amplitude: 0.5}

agents:
  short:
    hears: [leader]
    plant: {command: [python3, pendulum.py, 0.3]}
  medium:
    hears: [short]
    plant: {command: [python3, pendulum.py, 0.6]}
  long:
    hears: [medium]
    plant: {command: [python3, pendulum.py, 1.0]}
