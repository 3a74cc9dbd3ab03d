// Numbers and lists, written as the terminal report writes them.

/** Write a number to `digits` significant digits, but never round into its whole part. */
export function number(value, digits = 6, keepsZeros = false) {
  const size = Math.abs(value);
  if (size === Infinity) return "unlimited";
  if (size === 0) return "0";
  if (size < 1e-5 || size >= 1e15) return Number(value.toPrecision(digits)).toExponential();
  const decimals = Math.min(20, Math.max(0, digits - 1 - Math.floor(Math.log10(size))));
  const [whole, fraction = ""] = value.toFixed(decimals).split(".");
  const kept = keepsZeros ? fraction : fraction.replace(/0+$/, "");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (kept && `.${kept}`);
}

/** Write the digits that a reader can use, as phrases.readable does: 0.937, 13.73, 1,234.5. */
export function readable(value) {
  const size = Math.abs(value);
  if (!(size >= 1e-5 && size < 1e15)) return number(value, 3);
  const digits = size < 1 ? 3 : 4;
  const rounded = (count) => Number(value.toPrecision(count));
  if (rounded(5) === rounded(10) || rounded(6) === rounded(digits)) return number(value);
  return number(value, digits, true);
}

/** Return `readable`, or `number` if its further digits tell more of these values apart. */
export function writerFor(values) {
  const count = (write) => new Set(values.map((value) => write(value))).size;
  return count(readable) < count(number) ? number : readable;
}

/** Write every digit, as a model does: 480_000, 0.6666666666666666. */
export function literal(value) {
  return String(value).replace(/^-?\d{5,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, "_"));
}

/** Write every digit, as the page does: 480,000. */
export const inFull = (value) => literal(value).replaceAll("_", ",");

/** Read a typed number, or return NaN. Commas may only part thousands, so 0,5 is refused. */
export function parsed(text) {
  const plain = text
    .trim()
    .replaceAll("−", "-")
    .replace(/^[-+]?[1-9]\d{0,2}(,\d{3})+(?=\.|$)/, (whole) => whole.replaceAll(",", ""))
    .replace(/(\d)_(?=\d)/g, "$1");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const shortened = (text, most) => {
  const signs = [...text];
  return signs.length > most ? `${signs.slice(0, most - 1).join("")}…` : text;
};

/** Write rising numbers as `1-4, 7, 9`, cut short after `most` runs. */
export function ranges(numbers, most = Infinity) {
  const runs = [];
  for (const n of numbers) {
    if (runs.at(-1)?.[1] === n - 1) runs.at(-1)[1] = n;
    else runs.push([n, n]);
  }
  const text = runs
    .slice(0, most)
    .map(([a, b]) => (a === b ? a : `${a}-${b}`))
    .join(", ");
  const rest = runs.slice(most).reduce((sum, [a, b]) => sum + b - a + 1, 0);
  return rest ? `${text} and ${number(rest)} more` : text;
}

export const SIGNS = { "<=": "≤", ">=": "≥" };

/** Write a limit's number so that it works when typed back in, as phrases.limit_number does. */
export function bound({ relation, value }) {
  if (!Number.isFinite(value) || Number(value.toPrecision(9)) === value) return number(value, 9);
  const last = Math.floor(Math.log10(Math.abs(value))) - 6;
  const exponent = Math.abs(value) < 1e15 ? Math.min(last, 0) : last;
  const [digits, power] = value.toExponential(13).split("e");
  const outward = relation === "<=" ? Math.ceil : Math.floor;
  const steps = outward(Number(`${digits}e${Number(power) - exponent}`));
  return number(Number(`${steps}e${exponent}`), 7);
}

export function limitText(limit) {
  const { measure, relation, critical } = limit;
  return `${measure} ${SIGNS[relation]} ${bound(limit)}${critical ? " (critical)" : ""}`;
}

export function stepText({ action, before, after }) {
  const to = bound(after);
  const name = after.robust ? `${after.name} (robust)` : after.name;
  if (action === "move") return `Move ${name} from ${bound(before)} to ${to}`;
  return action === "open" ? `Open ${name} entirely` : `Draw ${name} back to ${to}`;
}

export function aimText({ sense, target }) {
  if (sense === "match") return `Best at ${readable(target)}`;
  return sense === "maximize" ? "Higher is better" : "Lower is better";
}
