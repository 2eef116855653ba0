import { isData } from "../../expr/symbols.js";
import { add, call, type Expr, factorsOf, neg, splitPower, sub, termsOf } from "../../expr/tree.js";
import { nodesOf } from "../../expr/walk.js";

/** An operation passes from one piece to another where `level` crosses 0, a whole number or one of some knots. */
export interface Selector {
  operation: Expr;
  level: Expr;
  crosses: "zero" | "integers" | Float64Array;
  isJump: boolean;
}

/** Levels whose zeros hold those of `a - b`. So a square, max(|x|, |y|) < 1, is seen to have four flat sides. */
function levelsOf(a: Expr, b: Expr): Expr[] {
  const level = sub(a, b);
  if (level.symbols.size < 2) return [level];
  if (a.op === "min" || a.op === "max") return a.args.flatMap((part) => levelsOf(part, b));
  if (b.op === "min" || b.op === "max") return b.args.flatMap((part) => levelsOf(a, part));
  return factorsOf(level).map((factor) => splitPower(factor)[0]);
}

function candidates(operation: Expr): Selector[] {
  const { op, args, lookup } = operation;
  if (lookup) {
    return args.flatMap((level, i) => [
      { operation, level, crosses: lookup.knots(i), isJump: false },
      { operation, level, crosses: lookup.jumps(i), isJump: true },
    ]);
  }
  if (op === "floor") return [{ operation, level: args[0], crosses: "integers", isJump: true }];
  const isJump = op === "less" || op === "atMost";
  if (!isJump && op !== "abs" && op !== "min" && op !== "max") return [];
  return levelsOf(args[0], args[1] ?? add()).map((level) => ({ operation, level, crosses: "zero", isJump }));
}

/** The selectors of one operation that depend on time and space alone. */
export function selectorsOf(operation: Expr): Selector[] {
  return candidates(operation).filter(
    ({ level, crosses }) => level.symbols.size && crosses.length && isData(level),
  );
}

/** Those of all operations, inner ones first. */
export function allSelectors(expressions: readonly Expr[]): Selector[] {
  return nodesOf(...expressions).flatMap(selectorsOf);
}

/** Whether it is a jump on a surface that is curved, slanted or moving. */
export function isUnalignedJump({ level, isJump }: Selector): boolean {
  return isJump && level.symbols.size > 1;
}

/** The bands between unaligned jumps that run side by side. Either jump alone shows nothing narrow. */
export function bandsOf(selectors: readonly Selector[]): Expr[] {
  const families = new Map<string, { shape: Expr; heights: Set<number> }>();
  for (const selector of selectors) {
    if (!isUnalignedJump(selector) || selector.crosses !== "zero") continue;
    const offset = termsOf(selector.level).find((term) => term.op === "number")?.value ?? 0;
    const shape = sub(selector.level, offset);
    const opposite = families.get(neg(shape).id);
    const family = opposite ?? families.get(shape.id) ?? { shape, heights: new Set<number>() };
    family.heights.add(opposite ? offset : -offset);
    families.set(family.shape.id, family);
  }
  return [...families.values()].flatMap(({ shape, heights }) =>
    [...heights]
      .sort((a, b) => a - b)
      .flatMap((high, i, all) =>
        i ? [call("less", call("abs", sub(shape, (all[i - 1] + high) / 2)), (high - all[i - 1]) / 2)] : [],
      ),
  );
}
