// Ranges of values, round steps along them, and their colours.

import { lettering, svg } from "./drawing.js";
import { number, readable } from "./phrases.js";
import { colours, run } from "./run.js";

export const PLOT_WIDTH = 260;

/** Return a range that is wider by a share at each end. A single value gets some room too. */
export function widened(range, share) {
  const { low, high } = range;
  const margin = isConstant(range) ? Math.abs(low) / 10 || 1 : (high - low) * share;
  return { low: low - margin, high: high + margin };
}

/** Part a range into `count` or more round steps. `value(n)` is the nth multiple of the step. */
export function roundSteps({ low, high }, count) {
  const power = Math.floor(Math.log10((high - low) / count));
  const unit = [5, 2, 1].find((n) => n * 10 ** power <= (high - low) / count) ?? 1;
  // Read from digits, since 3 * 0.1 is not the 0.3 that a model would mean.
  return { step: unit * 10 ** power, value: (n) => Number(`${n * unit}e${power}`) };
}

/** Return where a value lies in a range, from 0 to 1. */
export function shareOf(range, value) {
  if (isConstant(range)) return 0.5;
  return Math.min(1, Math.max(0, (value - range.low) / (range.high - range.low)));
}

export const isConstant = ({ low, high }) => high - low <= Math.max(1e-9 * Math.abs(high), 1e-12);

export const isWithin = (range, value) =>
  !isConstant(range) && range.low <= value && value <= range.high;

export const shadeOf = (share) => run.shades[Math.round(share * (run.shades.length - 1))];

const betterEnd = ({ sense, target }) =>
  ({ minimize: "← better", maximize: "better →" })[sense] ?? `best at ${number(target, 4)}`;

/** Draw the colours of a range. `aim` has a goal's `sense` and `target`; a weight has neither. */
export function colourBar(range, y, aim = range) {
  const label = (x, anchor, text) =>
    lettering(x, y + 21, 11, text, { "text-anchor": anchor, fill: colours.grey });
  const style = { y, height: 7, "shape-rendering": "crispEdges" };
  const strip = (x, fill) => svg("rect", { x, width: PLOT_WIDTH - x, fill, ...style });
  if (isConstant(range))
    return [
      strip(0, shadeOf(0.5)),
      label(PLOT_WIDTH / 2, "middle", `always ${readable(range.low)}`),
    ];
  const size = Math.max(Math.abs(range.low), Math.abs(range.high));
  const digits = 3 + Math.max(0, Math.floor(Math.log10(size / (range.high - range.low))));
  return [
    run.shades.map((colour, at) => strip((at * PLOT_WIDTH) / run.shades.length, colour)),
    label(0, "start", number(range.low, digits)),
    aim.sense && label(PLOT_WIDTH / 2, "middle", betterEnd(aim)),
    label(PLOT_WIDTH, "end", number(range.high, digits)),
  ];
}

/** Return the strokes that mark limits on the colour bar at height `y`. */
export const limitTicks = (range, y, limits) =>
  limits
    .filter(({ value }) => isWithin(range, value))
    .map(({ value }) => `M${PLOT_WIDTH * shareOf(range, value)},${y - 3}v13`);
