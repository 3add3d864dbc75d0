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
  const label = options.format || ((value) => formatNumber(value, 10));
  return { low, high, ticks: multiples(step, low, high).map((at) => ({ at, label: label(at) })) };
}

function powerTick(power) {
  return { at: 10 ** power, label: `10^{${formatNumber(power)}}` };
}

function powerStep(decades, count) {
  return [1, 2, 3, 4, 5, 10, 20, 50, 100, 200].find((n) => decades / n <= count) || 500;
}

// Ticks at 1, 2 and 5 times the powers of ten, between two exponents.
function fineTicks(low, high, format = formatNumber) {
  return multiples(1, Math.floor(low), high)
    .flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${Math.round(power)}`)))
    .filter((at) => Math.log10(at) >= low - 1e-9 && Math.log10(at) <= high + 1e-9)
    .map((at) => ({ at, label: format(at) }));
}

// A log scale that ends near its data, which have a positive value. Zero gets a tick of its own,
// beyond a break in the axis.
function snugLogScale(options, { min, max, least }, count) {
  let [low, high] = [Math.log10(least), Math.log10(max)];
  const lack = Math.max(0.8 - (high - low), 0); // So that two ticks are in view.
  [low, high] = [low - lack / 2, high + lack / 2];
  const margin = (high - low) * 0.05;
  const [from, to] = [low - margin, high + margin];
  const fine = high - low < 2.5 && 3 * (high - low) <= count + 2;
  const powers = multiples(powerStep(high - low, count), from, to).map(powerTick);
  const ticks = fine || powers.length < 2 ? fineTicks(from, to, options.format) : powers;
  if (min > 0) return { low: from, high: to, floor: from, ticks };
  const zero = low - 3.5 * margin;
  return { low: zero - margin, high: to, floor: zero, gap: 10 ** (low - 2 * margin),
    ticks: [{ at: 0, label: "0" }, ...ticks] };
}

function logScale(options, { max, least, min }, count) {
  let low = least <= max ? Math.log10(least) : ZERO_DECADE;
  if (min <= 0) low = Math.min(low, ZERO_DECADE);
  let high = max > 0 ? Math.log10(max) : low;
  // What decays for ever would otherwise flatten everything else.
  low = Math.floor(Math.max(low, Math.min(high, 0) - 20));
  high = Math.max(Math.ceil(high), low + 1);
  const ticks = multiples(powerStep(high - low, count), low, high).map(powerTick);
  const margin = (high - low) * 0.025;
  return { low: low - margin, high: high + margin, floor: low, ticks };
}

// options: {log, whole: ticks at integers, tight: no margin, grounded: none below 0, leastSpan,
// ticks: fixed ones, snug: a log axis need not span whole decades, format: of labels}.
// extent: {min, max, least: the least positive value}. The axis runs between two pixels, with ticks
// about `spacing` apart.
// On a log axis, what is too small is drawn at the bottom. `gap` is the value at a break, if any.
function makeAxis(options, extent, from, to, spacing) {
  const count = Math.max(2, Math.abs(to - from) / spacing);
  const logarithmic = options.snug && extent.max > 0 ? snugLogScale : logScale;
  const scale = (options.log ? logarithmic : linearScale)(options, extent, count);
  const { low, high, gap } = scale;
  const warp = options.log ? (value) => Math.max(Math.log10(Math.max(value, 0)), scale.floor)
    : (value) => value;
  return {
    low, high, gap,
    ticks: options.ticks || scale.ticks,
    pixel: (value) => from + (to - from) * ((warp(value) - low) / (high - low)),
    value: (pixel) => low + (high - low) * ((pixel - from) / (to - from)),
  };
}
