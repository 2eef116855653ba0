import { derivative } from "../../expr/derivative.js";
import { isData, stateId, stateOf } from "../../expr/symbols.js";
import { add, call, div, type Expr, finiteOr, is, mul, sub } from "../../expr/tree.js";
import { isPiecewise, jumpsOf, substitute, withZero } from "../../expr/walk.js";
import {
  axisSymbols,
  type DomainAxis,
  diffusivityOf,
  dirichletValue,
  type Equation,
  principalTerms,
} from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { widthBeside } from "../../solver/space/nodes.js";
import { takesSteps } from "../defaults.js";
import type { Warning } from "../errors.js";
import { onFace } from "../faces/needs.js";
import { fluxAlong } from "../form/terms.js";
import { CELLS } from "../grids.js";
import { EXACT, INITIAL } from "../initial.js";
import type { Study } from "../study.js";
import { EQUATION } from "../text/reader.js";
import { jumpAcross } from "./exact.js";
import type { Inspector } from "./inspector.js";

/** Above this cell Peclet number, central differences make wiggles. */
const CENTRAL_PECLET = 2 * (1 + 1e-12);
/** A gap below this share of the initial data's size does not show in an order. */
const SMALL_GAP = 1e-6;
const MOST_UNUSED = 20;

/** The coefficient of an unknown's own first derivative along an axis, in a flux or outside one. */
function driftOf(equation: Equation, i: number, { symbol }: DomainAxis, a: number): Expr {
  const slope = stateId(i, symbol);
  return add(
    derivative(equation.reaction, slope),
    derivative(withZero(fluxAlong(equation, a), [slope]), stateId(i)),
  );
}

export function* pecletWarnings(
  { problem, method, schemes }: Study,
  inspector: Inspector,
): Generator<Warning> {
  if (method === "fourier") return;
  const { nodes } = inspector;
  for (const [a, axis] of nodes.axes.entries()) {
    const cells = schemes[0].levels[0].cells[a];
    const drifts = problem.equations.map((equation, i) => driftOf(equation, i, axis, a));
    if (drifts.every((drift) => is(drift, 0))) continue;
    const width =
      axis.spacing ??
      nodes.along(axis, (node) => Math.max(widthBeside(axis, node, 0), widthBeside(axis, node, 1)));
    const numbers = problem.equations.map((equation, i) => {
      const [drift, diffusivity] = [drifts[i], diffusivityOf(equation, i, axis, a)].map((e) =>
        call("abs", inspector.onInitialData(e)),
      );
      const perLength = call("if", call("less", 0, drift), div(drift, diffusivity), 0);
      return inspector.largest(mul(axis.cells / cells, width, perLength), nodes.inside);
    });
    const { value, where } = numbers.reduce((worst, other) => (other.value > worst.value ? other : worst));
    if (!(value > CENTRAL_PECLET)) continue;
    const cure = Number.isFinite(value)
      ? `For second order, take at least ${Math.ceil((cells * value) / CENTRAL_PECLET)} cells along ${axis.name}.`
      : "With no diffusion there, no grid avoids that.";
    yield {
      code: "cell-peclet",
      pointer: CELLS,
      message: `With ${cells} cells along ${axis.name}, the cell Peclet number is ${Number.isFinite(value) ? short(value) : "unbounded"}${where}. Above 2, where central differences would make wiggles, the drift is upwinded, which is first order. ${cure}`,
    };
  }
}

export function* startWarnings(
  { problem, faces, initialPointers }: Study,
  inspector: Inspector,
): Generator<Warning> {
  for (const [i, { initial, name }] of problem.unknowns.entries()) {
    if (!problem.equations[i].storage.length) continue;
    for (const [a, axis] of problem.axes.entries()) {
      const gaps = faces[a]?.map(({ face }, side) => {
        const value = dirichletValue(face, i);
        return value ? sub(onFace(initial, { axis, a, side }), substitute(value, { t: 0 })) : mul(0);
      });
      for (const [side, gap] of (gaps ?? [jumpAcross(initial, axis)]).entries()) {
        const { value, where } = inspector.magnitude(finiteOr(gap, 0));
        if (!value || value <= SMALL_GAP * inspector.magnitude(initial).value) continue;
        const what = gaps
          ? `the boundary condition on ${faces[a]?.[side].name}`
          : `the periodic boundary in ${axis.name}`;
        yield {
          code: "incompatible-initial-data",
          pointer: initialPointers[i]?.startsWith(INITIAL) ? initialPointers[i] : INITIAL,
          message: `The initial data of ${name} are at odds with ${what}, by ${short(value)}${where}. The solution is then not smooth at t = 0, and orders drop in the norms that see the start.`,
        };
      }
    }
  }
}

/** A linear face that lets in more the more there is, which is most often a slip of sign. */
export function* growthWarnings({ problem, faces }: Study, inspector: Inspector): Generator<Warning> {
  for (const [a, axis] of problem.axes.entries()) {
    for (const [side, { face, name, pointer }] of (faces[a] ?? []).entries()) {
      for (const [i, equation] of problem.equations.entries()) {
        const slope = face.slopes[i];
        if (!slope || face.closed[i] || stateOf(slope).some(({ by }) => by)) continue;
        const outward = side ? 1 : -1;
        const gain = mul(outward, derivative(slope, stateId(i)));
        const isPositive = (e: Expr): boolean =>
          inspector.largest(inspector.onInitialData(onFace(e, { axis, a, side }))).value > 0;
        if (!isData(gain) || !isPositive(gain)) continue;
        // A condition that only holds back drift lets nothing in.
        if (
          !isPositive(
            add(
              mul(1 - 1e-9, diffusivityOf(equation, i, axis, a), gain),
              mul(outward, driftOf(equation, i, axis, a)),
            ),
          )
        )
          continue;
        const u = problem.unknowns[i].name;
        yield {
          code: "boundary-feeds-growth",
          pointer,
          message: `On ${name}, more flows in the larger ${u} is. If the face should cool, check the sign: ${u}_n points outward, ${u}_${axis.name} along the axis.`,
        };
      }
    }
  }
}

function* unusedWarnings({ spec, reader, accuracy }: Study): Generator<Warning> {
  for (const { key, name, pointer } of reader.unused().slice(0, MOST_UNUSED)) {
    const what = reader.declared.tables.has(name) ? "table" : "parameter";
    yield { code: "unused-parameter", pointer, message: `The ${what} "${key}" is not used.` };
  }
  if (accuracy && (spec.time || spec.space.cells)) {
    const message =
      "With accuracy the service picks the grids and the steps, so space.cells and time are ignored.";
    yield { code: "unused-levels", pointer: spec.time ? "/time" : CELLS, message };
  } else if (spec.time?.steps && !spec.time.schemes.some(takesSteps))
    yield {
      code: "unused-steps",
      pointer: "/time/steps",
      message: "Custom and adaptive meshes ignore time.steps.",
    };
}

export function* specWarnings(study: Study): Generator<Warning> {
  const { problem, method } = study;
  const { equations, unknowns, axes } = problem;
  yield* unusedWarnings(study);
  const symbols = axisSymbols(problem);
  const jumps = (e: Expr): boolean => jumpsOf(e, symbols).length > 0;
  const fluxes = equations.flatMap(({ divergences }) => divergences.map(({ flux }) => flux));
  const hasSecondDerivative =
    stateOf(...fluxes).some(({ by }) => by) ||
    stateOf(...equations.map(({ reaction }) => reaction)).some(({ by }) => by.length > 1);
  if (!hasSecondDerivative) {
    yield {
      code: "no-diffusion",
      pointer: EQUATION,
      message:
        "The equation has no second derivative, so it is not parabolic and the theorems do not cover it.",
    };
  }
  for (const [a, { name, power }] of axes.entries()) {
    const isFlat = ({ axis, power: own, flux }: Equation["divergences"][number]): boolean =>
      axis === a && !own && stateOf(flux).some(({ by }) => by);
    if (!power || !equations.some(({ divergences }) => divergences.some(isFlat))) continue;
    yield {
      code: "ambiguous-text",
      pointer: EQUATION,
      message: `A second derivative by ${name} is taken as it is written, as in a slab. Only laplace and div follow problem.coordinates.`,
    };
  }
  for (const [a, { name, power, symbol }] of axes.entries()) {
    const isRadial = equations.some(({ divergences }) =>
      divergences.some((term) => term.axis === a && term.power),
    );
    const flat = study.quantities.find(
      ({ kind, of, at }) =>
        (kind === "mean" || kind === "integral") && at[a] === undefined && !of.symbols.has(symbol),
    );
    if (power || !isRadial || !flat) continue;
    yield {
      code: "ambiguous-text",
      pointer: "/output/quantities",
      message: `The equation is that of a cylinder or a sphere, but ${flat.name} is taken along ${name} as in a slab. To take it over the volume, set problem.coordinates.`,
    };
  }
  const hasKink = unknowns.some(
    ({ exact, hidden }) => exact && !hidden && isPiecewise(exact, [...symbols, "t"]),
  );
  if (unknowns[0].exact && !problem.discreteForcing && (hasKink || fluxes.some(jumps))) {
    yield {
      code: "piecewise-exact",
      pointer: EXACT,
      message:
        "The exact solution is held to the equation piece by piece. Where the pieces meet, it and its flux must be continuous, which is not checked.",
    };
  }
  const starts = unknowns.filter((_, i) => equations[i].storage.length).map(({ initial }) => initial);
  if (
    method === "fourier" &&
    [...principalTerms(problem), ...equations.map(({ source }) => source), ...starts].some(jumps)
  ) {
    yield {
      code: "fourier-with-jumps",
      pointer: "/space/method",
      message:
        "The data jump in space, where the Fourier method rings and is first order at best. Finite differences suit them better.",
    };
  }
}
