import { derivative } from "../expr/derivative.js";
import { nearest } from "../expr/text/names.js";
import { add, type Expr, is, mul, neg, sub, ZERO } from "../expr/tree.js";
import { unknownsOf } from "../expr/unknown.js";
import { substitute } from "../expr/walk.js";
import type { DomainAxis, Face } from "../solver/problem.js";
import { isLinearIn } from "./equation.js";
import { refuse } from "./errors.js";
import type { Reader } from "./reader.js";
import type { Axis, Spec } from "./schema.js";

const BOUNDARY = "/problem/boundary";
const KEYWORDS = new Map([
  ["dirichlet", "u"],
  ["neumann", "u_n"],
]);

/** A face's condition as the spec gives it. */
export interface StatedFace {
  name: string;
  pointer: string;
  text: string;
}

export function statedFaces(
  boundary: Spec["problem"]["boundary"],
  axes: readonly Axis[],
): [StatedFace, StatedFace][] {
  const map: Record<string, string | undefined> = typeof boundary === "string" ? {} : boundary;
  for (const key of Object.keys(map)) {
    if (key !== "default" && !axes.includes(key[0] as Axis))
      refuse(`${BOUNDARY}/${key}`, `The domain has no ${key[0]} axis.`);
  }
  const stated = (axis: Axis, name: string): StatedFace => {
    if (typeof boundary === "string") return { name, pointer: BOUNDARY, text: boundary };
    const key = [name, axis, "default"].find((candidate) => map[candidate] !== undefined);
    if (!key)
      refuse(
        BOUNDARY,
        `The face ${name} has no condition. Add "${name}", or "default" for every face left out.`,
      );
    return { name, pointer: `${BOUNDARY}/${key}`, text: map[key] as string };
  };
  return axes.map((axis) => [stated(axis, `${axis}min`), stated(axis, `${axis}max`)]);
}

/** The conditions at the two ends of an axis, or none if it is periodic. */
export function readFaces(
  reader: Reader,
  axis: DomainAxis,
  stated: [StatedFace, StatedFace],
  exact: Expr | undefined,
): DomainAxis["faces"] {
  const [low, high] = stated.map(({ text }) => text.trim().toLowerCase() === "periodic");
  if (low && high) return undefined;
  if (low || high) {
    const [periodic, other] = low ? stated : stated.toReversed();
    refuse(
      periodic.pointer,
      `${periodic.name} is periodic but ${other.name} is not. An axis is periodic on both sides or on neither.`,
    );
  }
  const face = (side: number): Face =>
    reader.guard(stated[side].pointer, () => readFace(reader, axis, side, stated[side], exact));
  return [face(0), face(1)];
}

function readFace(
  reader: Reader,
  axis: DomainAxis,
  side: number,
  { name, pointer, text }: StatedFace,
  exact: Expr | undefined,
): Face {
  const word = text.trim().toLowerCase();
  const keyword = KEYWORDS.get(word);
  if (!keyword && /^[a-z-]{4,}$/.test(word)) {
    const near = nearest(word, ["periodic", ...KEYWORDS.keys()]);
    const advice = near
      ? `Did you mean "${near}"?`
      : 'Write "periodic", "dirichlet", "neumann", or an equation such as "u_n + 2*u = 0".';
    refuse(pointer, `Unknown condition "${word.slice(0, 40)}". ${advice}`);
  }
  const context = {
    what: "A boundary condition",
    variables: ["t", ...reader.axes],
    derivatives: ["n", ...reader.axes],
  };
  const [left, right] = reader.read(keyword ?? text, pointer, context).sides;
  const balance = sub(left, right ?? 0);
  const across = `u_${axis.name}`;
  const unknowns = unknownsOf(balance);
  if (!unknowns.length)
    refuse(
      pointer,
      `The condition on ${name} has no u in it. Write an equation such as "u = 0" or "u_n = 0".`,
    );
  for (const unknown of unknowns) {
    if (!["u", "u_n", across].includes(unknown)) {
      refuse(
        pointer,
        `The condition on ${name} may have u and the derivative across the face, ${across} or u_n, but no other derivative.`,
      );
    }
    if (!isLinearIn(balance, unknown))
      refuse(pointer, `The condition on ${name} must be linear in u and its derivative.`);
  }

  const outward = side ? 1 : -1;
  const alpha = derivative(balance, "u");
  const beta = add(derivative(balance, "u_n"), mul(outward, derivative(balance, across)));
  let data = keyword ? ZERO : neg(substitute(balance, { u: 0, u_n: 0, [across]: 0 }));
  if (!right && exact)
    data = add(mul(alpha, exact), is(beta, 0) ? 0 : mul(outward, beta, derivative(exact, axis.name)));
  else if (!right && !keyword)
    refuse(
      pointer,
      `With no "=", the data on ${name} come from problem.exact, and there is none. Add "= 0" or the data.`,
    );
  const onFace = (e: Expr): Expr => substitute(e, { [axis.name]: axis.ends[side] });
  return { alpha: onFace(alpha), beta: onFace(beta), data: onFace(data) };
}
