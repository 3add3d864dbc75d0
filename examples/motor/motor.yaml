# A DC motor from gym-electric-motor is brought to 100 rad/s, and held there under a load of
# 10 N m. The agent knows only the range of the duty cycle, and how hard it may probe.
#
#   python3 -m venv ~/.venvs/cotrack && . ~/.venvs/cotrack/bin/activate
#   pip install -r examples/motor/requirements.txt
#   cotrack run examples/motor/motor.yaml --strict
title: A DC motor under load
ticks: 4000 # 4 s. dc_motor.py applies the load from tick 2000 on.

leader: {E: 1, F: -1, v0: 100} # rad/s

agents:
  motor:
    hears: [leader]
    plant: {states: 2, inputs: 1, command: [python3, dc_motor.py]}
    C: [1, 0]
    limits: {u: 1}
    learning:
      exploration: {amplitude: 0.02} # 1.2 V
