# Three of Gymnasium's InvertedPendulum-v5 with different masses, each simulated by MuJoCo in a
# process of its own. The agents know only that the input lies within ±3. They catch the poles,
# sway with the leader, and come back to it after a push and under a lasting load.
#
#   python3 -m venv ~/.venvs/cotrack && . ~/.venvs/cotrack/bin/activate
#   pip install -r examples/mujoco/requirements.txt
#   cotrack run examples/mujoco/fleet.yaml --strict
title: MuJoCo cart-poles, pushed and loaded
ticks: 4000 # 160 s. cart_pole.py pushes each pole at tick 1200, and loads each cart from 2000 on.

leader:
  # 0.3 sin(t) metres.
  E: [0 1; -1 0]
  discretize: 0.04
  F: [-1, 0]
  v0: [0, 0.3]

defaults:
  plant: {states: 4, inputs: 1}
  C: [1, 0, 0, 0]
  limits: {u: 3}

# The arguments are the masses of the cart and the pole, in kg. Gymnasium's own are 10.5 and 5.
agents:
  light:
    hears: [leader]
    plant: {command: [python3, cart_pole.py, 6, 2.5]}
  standard:
    hears: [light]
    plant: {command: [python3, cart_pole.py, 10.5, 5]}
  heavy:
    hears: [standard]
    plant: {command: [python3, cart_pole.py, 20, 8]}
