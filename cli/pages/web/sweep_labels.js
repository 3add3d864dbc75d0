// Words for the keys that a sweep varies, such as "Packet loss" for faults.0.loss.
/* exported keyLabels */
"use strict";

// By a key's last parts, without list indices. The longest match wins. A key that is not here is
// spelled out: plant.process_noise becomes "Process noise".
const KEY_WORDS = new Map(Object.entries({
  "ticks": "Length of the run (ticks)",
  "graph.agents": "Number of agents",
  "graph.kind": "Graph",
  "network.mode": "Network mode",
  "network.send": "Sending",
  "period_ms": "Period (ms)",
  "score.from": "Start of scoring (tick)",
  "score.until": "End of scoring (tick)",
  "changes.at": "Time of the change (tick)",
  "faults": "Fault",
  "faults.loss": "Packet loss",
  "faults.burst": "Mean burst of losses (messages)",
  "faults.delay": "Link delay (ticks)",
  "faults.duplicate": "Packet duplication",
  "faults.from": "Start of the fault (tick)",
  "faults.until": "End of the fault (tick)",
  "faults.every": "Period of the fault (ticks)",
  "faults.at": "Time of the crash (tick)",
  "faults.restart": "Time of the restart (tick)",
  "faults.bias": "Liar’s bias",
  "faults.noise": "Liar’s noise",
  "observer.rule": "Observer rule",
  "observer.mu": "Consensus gain μ",
  "observer.tolerate": "Liars tolerated",
  "old_messages": "Late messages",
  "stale_after": "Silence before a neighbour is lost (ticks)",
  "plant.delay": "Input delay (ticks)",
  "plant.bias": "Constant load",
  "plant.quantize": "Quantization step",
  "plant.spread": "Spread between plants",
  "x0": "Initial state",
  "v0": "Leader’s initial state",
  "Q": "State weight Q",
  "R": "Input weight R",
  "K0": "Initial gain K₀",
  "limits.u": "Input limit",
  "limits.u.min": "Lower input limit",
  "limits.u.max": "Upper input limit",
  "limits.x": "State limit",
  "limits.du": "Input rate limit",
  "disturbance": "Disturbance observer",
  "disturbance.memory": "Disturbance memory (ticks)",
  "learning.history": "History (ticks)",
  "learning.tolerance": "Learning tolerance",
  "learning.start": "Start of learning (tick)",
  "learning.step": "Discount step",
  "exploration.amplitude": "Exploration amplitude",
}));

function wordsFor(key) {
  const [, agent, rest] = /^(?:agents\.([^.]+)\.)?(.*)$/s.exec(key);
  const parts = rest.split(".").filter((part) => !/^\d+$/.test(part));
  const known = parts.map((_, i) => KEY_WORDS.get(parts.slice(i).join("."))).find(Boolean);
  // A name such as B or max says little without the part before it.
  const last = parts.slice(/^(.{1,2}|min|max|file)$/.test(parts[parts.length - 1]) ? -2 : -1);
  const words = known || last.join(" ").replace(/_/g, " ").replace(/^./, (c) => c.toUpperCase());
  return agent ? `${words}, ${agent}` : words || key;
}

// Keys that would get the same words keep their own names beside them.
function keyLabels(keys) {
  const labels = keys.map(wordsFor);
  return labels.map((label, i) =>
    (labels.indexOf(label) === labels.lastIndexOf(label) ? label : `${label} [${keys[i]}]`));
}
