import type { Advice, Answer, Result, Verdict } from "../study/result.js";
import { formatValue } from "./format.js";

/** A study's own reasons speak of norms and orders, so an answer that came of one opens with these. */
const PLAINLY: Record<Verdict["status"], string> = {
  pass: "The runs converge as they should.",
  fail: "Do not rely on these values.",
  inconclusive: "The runs cannot tell whether these values are right.",
  unchecked: "Nothing checks these values: there was one run, and no exact solution.",
};

/** The job's own reasons, less those that only repeat a scheme's. */
export function jobReasons({ verdict, schemes }: Result): string[] {
  const told = schemes.flatMap((scheme) => scheme.verdict.reasons);
  return verdict.reasons
    .filter(
      ({ code, message }) => !told.some((reason) => reason.code === code && message.includes(reason.message)),
    )
    .map(({ message }) => message);
}

/** Every piece of advice in the result, once. */
export function adviceOf({ verdict, schemes }: Result): Advice[] {
  const reasons = [verdict, ...schemes.map((scheme) => scheme.verdict)].flatMap(({ reasons }) => reasons);
  const all = reasons.flatMap(({ advice }) => advice ?? []);
  return [...new Map(all.map((advice) => [JSON.stringify(advice.patch), advice])).values()];
}

/** A message ends with its advice, for programs that show nothing else. Here the advice has a place of its own. */
function withoutAdvice({ message, advice }: Verdict["reasons"][number]): string {
  const repeats = advice && message.endsWith(` ${advice.description}`);
  return repeats ? message.slice(0, -advice.description.length - 1) : message;
}

/** One sentence, and what a reader must know before using the values. */
export function plainVerdict(
  { verdict, warnings }: Result,
  answer: Answer,
): { sentence: string; remarks: string[] } {
  const [first, ...rest] = answer.accuracy ? verdict.reasons.map(withoutAdvice) : [];
  const { holdsUntil } = answer;
  const parting =
    holdsUntil === undefined ? [] : [`The runs agree only until t = ${formatValue(holdsUntil, 4)}.`];
  return {
    sentence: first ?? PLAINLY[verdict.status],
    remarks: [...new Set([...rest, ...parting, ...warnings.map(({ message }) => message)])],
  };
}
