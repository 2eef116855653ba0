/** One equation or condition of a spec. */
export interface Statement {
  /** With blanks in place of what stands before it in its field, so that columns count from the field's start. */
  text: string;
  pointer: string;
}

/** The spans of a text between the semicolons, commas and line breaks that are outside brackets. */
function pieces(text: string): { from: number; to: number; hasEquals: boolean }[] {
  const spans = [{ from: 0, to: text.length, hasEquals: false }];
  let depth = 0;
  for (const { 0: mark, index } of text.matchAll(/[<>!]=|[()[\]{};,\n\r=；，]/g)) {
    const open = spans[spans.length - 1];
    if ("([{".includes(mark)) depth++;
    else if (")]}".includes(mark)) depth--;
    else if (depth || mark.length > 1) continue;
    else if (mark === "=") open.hasEquals = true;
    else {
      open.to = index;
      spans.push({ from: index + 1, to: text.length, hasEquals: false });
    }
  }
  return spans.filter(({ from, to }) => text.slice(from, to).trim());
}

/** A piece with no = of its own goes on from the one before, unless it is whole without one, as a keyword is. */
export function statementsOf(
  given: string | readonly string[],
  pointer: string,
  isWhole: (text: string) => boolean = () => false,
): Statement[] {
  if (typeof given !== "string")
    return given.flatMap((text, i) => statementsOf(text, `${pointer}/${i}`, isWhole));
  const groups: ReturnType<typeof pieces> = [];
  for (const piece of pieces(given)) {
    const open = groups[groups.length - 1];
    piece.hasEquals ||= isWhole(given.slice(piece.from, piece.to));
    if (!open || (open.hasEquals && piece.hasEquals)) groups.push(piece);
    else Object.assign(open, { to: piece.to, hasEquals: open.hasEquals || piece.hasEquals });
  }
  if (!groups.length) return [{ text: given, pointer }];
  return groups.map(({ from, to }) => ({
    text: " ".repeat([...given.slice(0, from)].length) + given.slice(from, to),
    pointer,
  }));
}
