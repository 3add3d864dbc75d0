# RotorPy's Hummingbird starts in a hover, learns to fly on its four rotor thrusts, and follows a
# circle before and after it takes on a payload of 10%. Its rotors' speeds are not measured.
#
#   python3 -m venv ~/.venvs/cotrack && . ~/.venvs/cotrack/bin/activate
#   pip install -r examples/rotorpy/requirements.txt
#   cotrack run examples/rotorpy/circle.yaml
title: A quadrotor with a payload
ticks: 4000 # 80 s. hummingbird.py adds the payload at tick 2000.

leader:
  # A circle of radius 1 m at 0.5 rad/s, at a constant height and heading.
  E: [0 -0.5; 0.5 0]
  discretize: 0.02
  F: [-1 0; 0 -1; 0 0; 0 0]
  v0: [1, 0]

agents:
  quadrotor:
    hears: [leader]
    plant: {states: 12, inputs: 4, command: [python3, hummingbird.py]}
    C: [1 0 0 0 0 0 0 0 0 0 0 0;
        0 1 0 0 0 0 0 0 0 0 0 0;
        0 0 1 0 0 0 0 0 0 0 0 0;
        0 0 0 0 0 1 0 0 0 0 0 0]
    limits: {u: {min: 0, max: 12.5}}
    operating_point: {u: 1.25}
    learning:
      history: 2
      exploration: {amplitude: 0.02}
