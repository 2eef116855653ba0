/**
 * Gives as many items as possible a candidate each, no two the same (Kuhn's augmenting paths). Candidates are
 * listed best first, and an item keeps its best unless another would go without.
 */
export function match(candidates: readonly (readonly number[])[]): (number | undefined)[] {
  const chosen: (number | undefined)[] = candidates.map(() => undefined);
  const place = (item: number, tried: Set<number>): boolean => {
    const displaces = (candidate: number): boolean =>
      !tried.has(candidate) && place(chosen.indexOf(candidate), tried.add(candidate));
    const found =
      candidates[item].find((candidate) => !chosen.includes(candidate)) ?? candidates[item].find(displaces);
    if (found !== undefined) chosen[item] = found;
    return found !== undefined;
  };
  for (const item of candidates.keys()) place(item, new Set());
  return chosen;
}

/** `list` with `best` first, if it is there. */
export function preferring(best: number, list: readonly number[]): number[] {
  return [...new Set(list)].sort((a, b) => +(b === best) - +(a === best) || a - b);
}
