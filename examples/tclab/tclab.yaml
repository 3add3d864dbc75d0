# The simulator of the Temperature Control Lab has four states, and reports two of them. The agent
# learns from those alone, holds them at 50 and 40 °C, and recovers when the room cools by 5 K.
#
#   python3 -m venv ~/.venvs/cotrack && . ~/.venvs/cotrack/bin/activate
#   pip install -r examples/tclab/requirements.txt
#   cotrack run examples/tclab/tclab.yaml --strict
title: TCLab, from its two sensors
ticks: 4000 # 11 hours. heaters.py starts the draught at tick 2000.

leader: {E: 1, F: [-50, -40], v0: 1} # °C

agents:
  lab:
    hears: [leader]
    plant: {states: 2, inputs: 2, command: [python3, heaters.py]}
    C: 1
    limits: {u: {min: 0, max: 100}}
    operating_point: {u: 30}
    learning:
      history: 3
      exploration: {amplitude: 20}
