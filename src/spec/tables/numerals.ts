// Numbers as spreadsheets write them: 1234.5, 1234,5, 1,234.5, 1.234,5 and 1 234,5.
export type DecimalMark = "." | ",";

const NUMERALS: Record<DecimalMark, RegExp> = {
  ".": /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, '’]\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ",": /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,\d+)?|,\d+)(?:e[+-]?\d+)?$/i,
};

export function fits(cell: string, mark: DecimalMark): boolean {
  return NUMERALS[mark].test(cell);
}

export function isNumeral(cell: string | undefined): boolean {
  return cell !== undefined && (fits(cell, ".") || fits(cell, ","));
}

export function numeralValue(cell: string, mark: DecimalMark): number {
  return Number(mark === "." ? cell.replace(/[, '’]/g, "") : cell.replace(/[. '’]/g, "").replace(",", "."));
}
