/** A number as a message gives it. */
export function short(value: number, digits = 4): string {
  return `${Number(value.toPrecision(digits))}`;
}
