// Axes: from the range of the data to round limits, ticks, and a map onto pixels.
/* global formatNumber */
/* exported makeAxis */
"use strict";

// Rounding error of values near 1. Exact zeros are drawn no higher than this on a log axis.
const ZERO_DECADE = -16;

function multiples(step, low, high) {
  const values = [];
  const first = Math.ceil(low / step - 1e-9);
  for (let i = 0; i < 50 && (first + i) * step <= high + step * 1e-9; i++) {
    values.push((first + i) * step + 0); // Adding 0 turns -0 into 0.
  }
  return values;
}

function roundStep(rough) {
  const decade = 10 ** Math.floor(Math.log10(rough));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.7);
}

function linearScale(options, { min, max }, count) {
  let [low, high] = min <= max ? [Math.max(min, -1e300), Math.min(max, 1e300)] : [0, 1];
  if (high - low <= 1e-9 * Math.abs(high) + 1e-300) {
    const margin = options.whole ? 1 : Math.abs(high) / 10 || 1;
    [low, high] = [low >= 0 && options.whole ? low : low - margin, high + margin];
  }
  // Values are kept to six digits, and a finer scale would show only their rounding.
  const lack = Math.max(options.leastSpan || 0, options.whole ? 0 : 1e-3 * Math.abs(high)) -
    (high - low);
  if (lack > 0) [low, high] = [low - lack / 2, high + lack / 2];
  if (!options.tight) {
    const margin = (high - low) * 0.05;
    [low, high] = [low === 0 && options.grounded ? 0 : low - margin, high + margin];
  }
  const step = Math.max(roundStep((high - low) / count), options.whole ? 1 : 0);
  const label = (value) => formatNumber(value, 10);
  return { low, high, ticks: multiples(step, low, high).map((at) => ({ at, label: label(at) })) };
}

function logScale(options, { max, least, min }, count) {
  let low = least <= max ? Math.log10(least) : ZERO_DECADE;
  if (min <= 0) low = Math.min(low, ZERO_DECADE);
  let high = max > 0 ? Math.log10(max) : low;
  // What decays for ever would otherwise flatten everything else.
  low = Math.floor(Math.max(low, Math.min(high, 0) - 20));
  high = Math.max(Math.ceil(high), low + 1);
  const step = [1, 2, 3, 4, 5, 10, 20, 50, 100, 200].find((n) => (high - low) / n <= count) || 500;
  const ticks = multiples(step, low, high).map((power) => (
    { at: 10 ** power, label: `10^{${formatNumber(power)}}` }));
  const margin = (high - low) * 0.025;
  return { low: low - margin, high: high + margin, floor: low, ticks };
}

// options: {log, whole: ticks at integers, tight: no margin, grounded: none below 0, leastSpan,
// ticks: fixed ones}. extent: {min, max, least: the least positive value}. The axis runs between
// two pixels, with ticks about `spacing` apart.
// On a log axis, what is too small is drawn at the bottom.
function makeAxis(options, extent, from, to, spacing) {
  const count = Math.max(2, Math.abs(to - from) / spacing);
  const scale = (options.log ? logScale : linearScale)(options, extent, count);
  const { low, high } = scale;
  const warp = options.log ? (value) => Math.max(Math.log10(Math.max(value, 0)), scale.floor)
    : (value) => value;
  return {
    low, high,
    ticks: options.ticks || scale.ticks,
    pixel: (value) => from + (to - from) * ((warp(value) - low) / (high - low)),
    value: (pixel) => low + (high - low) * ((pixel - from) / (to - from)),
  };
}
