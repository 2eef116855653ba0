import { formatValue } from "./format.js";

/** Past these, a double's own round-off shows in a computed value. */
const MOST_DIGITS = 12;
/** For a value of which nothing says how many count. */
const UNCHECKED_DIGITS = 5;
/** Rounding up to one digit could nearly double an error that starts with a lower digit, so that keeps two. */
const ONE_DIGIT_FROM = 3;
/** Keeps 0.0004 from being rounded up to 0.0005 for being held as 0.00040000000000000002. */
const ROUND_OFF = 1e-6;
/** The powers of ten that are written out in full. */
const PLAIN = { lowest: -3, highest: 6 };

function powerOf(value: number): number {
  return value === 0 ? Number.NEGATIVE_INFINITY : Number(value.toExponential().split("e")[1]);
}

/**
 * A value and its error with only the digits that count. The error grows by what the value lost in rounding, and is
 * rounded up, so the interval that is printed holds the one that was computed.
 */
export function roundToError(value: number, error: number | null): { value: string; error?: string } {
  if (error === null) return { value: formatValue(value, UNCHECKED_DIGITS) };
  if (error === 0) return { value: formatValue(value, MOST_DIGITS), error: "0" };
  const leadingDigit = Number(error.toExponential()[0]);
  const last = Math.max(
    powerOf(error) - Number(leadingDigit < ONE_DIGIT_FROM),
    powerOf(value) - MOST_DIGITS + 1,
    -300,
  );
  const unit = Number(`1e${last}`);
  const units = Math.round(value / unit);
  const errorUnits = Math.max(1, Math.ceil(error / unit + Math.abs(value / unit - units) - ROUND_OFF));
  const power = last + powerOf(Math.max(Math.abs(units), errorUnits));
  const exponent = power >= PLAIN.lowest && power <= PLAIN.highest ? 0 : power;
  const write = (count: number): string =>
    Number(`${count}e${last - exponent}`).toFixed(Math.max(0, exponent - last)) +
    (exponent ? `e${exponent}` : "");
  return { value: write(units), error: write(errorUnits) };
}

/** As in 36.6031 ± 0.0004. A value with no error bar says so. */
export function formatMeasured(value: number, error: number | null): string {
  const rounded = roundToError(value, error);
  return rounded.error ? `${rounded.value} ± ${rounded.error}` : `${rounded.value} (no error bar)`;
}
