import { derivative } from "../../expr/derivative.js";
import { call, div, finiteOr, is, mul, neg } from "../../expr/tree.js";
import { applyTo } from "../../expr/unknown.js";
import { isPiecewise, jumpsOf, substitute } from "../../expr/walk.js";
import { axisNames, diffusivity, isDirichlet, principalCoefficients } from "../../solver/problem.js";
import { short } from "../../solver/short.js";
import { takesSteps } from "../defaults.js";
import { EQUATION } from "../equation.js";
import { pointerTo, type Warning } from "../errors.js";
import { EXACT, INITIAL } from "../problem.js";
import type { Study } from "../study.js";
import { faceResidual, jumpAcross } from "./exact.js";
import type { Inspector } from "./inspector.js";

export function* advectionDoubts(
  { problem, spec, schemes }: Study,
  inspector: Inspector,
): Generator<Warning> {
  if (!problem.diffusion.length) {
    yield {
      code: "no-diffusion",
      pointer: EQUATION,
      message:
        "The equation has no second derivative, so it is not parabolic and the theorems do not cover it.",
    };
  }
  if (spec.space.method === "fourier") return;
  for (const [a, { name, ends }] of problem.axes.entries()) {
    const speed = call("abs", applyTo(derivative(problem.reaction, `u_${name}`), problem.initial, []));
    const perLength = call("if", call("less", 0, speed), div(speed, diffusivity(problem, a)), 0);
    const { value, where } = inspector.largest(mul(ends[1] - ends[0], perLength), inspector.nodes.inside);
    const cells = schemes[0].levels[0].cells[a];
    if (!(value > 2 * cells * (1 + 1e-12))) continue;
    const cure = Number.isFinite(value)
      ? `Take at least ${Math.ceil(value / 2)} cells along ${name}.`
      : "There is no diffusion to damp them.";
    yield {
      code: "cell-peclet",
      pointer: "/space/cells",
      message: `With ${cells} cells along ${name}, the cell Peclet number is ${Number.isFinite(value) ? short(value / cells) : "unbounded"}${where}. Above 2, central differences can make wiggles. ${cure}`,
    };
  }
}

export function* boundaryDoubts({ problem, faces }: Study, inspector: Inspector): Generator<Warning> {
  const { initial } = problem;
  const height = inspector.magnitude(initial).value;
  const cure = "The solution is then not smooth at t = 0, and orders drop in the norms that see the start.";
  for (const [a, axis] of problem.axes.entries()) {
    const gaps = axis.faces?.map((face, side) =>
      isDirichlet(face) ? div(faceResidual(initial, axis, side, face), face.alpha) : mul(0),
    );
    for (const [side, gap] of (gaps ?? [jumpAcross(initial, axis)]).entries()) {
      const { value, where } = inspector.magnitude(finiteOr(substitute(gap, { t: 0 }), 0));
      if (value <= 1e-6 * height) continue;
      const what = axis.faces
        ? `the boundary condition on ${faces[a][side].name}`
        : `the periodic boundary in ${axis.name}`;
      yield {
        code: "incompatible-initial-data",
        pointer: INITIAL,
        message: `The initial data are at odds with ${what}, by ${short(value)}${where}. ${cure}`,
      };
    }
    for (const [side, { alpha, beta }] of (axis.faces ?? []).entries()) {
      if (is(beta, 0) || inspector.largest(neg(mul(alpha, beta))).value <= 0) continue;
      const { name, pointer } = faces[a][side];
      yield {
        code: "boundary-feeds-growth",
        pointer,
        message: `On ${name}, more flows in the larger u is. If the face should cool, check the sign: u_n points outward, u_${axis.name} along the axis.`,
      };
    }
  }
}

export function* specDoubts({ problem, spec, reader }: Study): Generator<Warning> {
  for (const key of reader.unusedParameters().slice(0, 20)) {
    yield {
      code: "unused-parameter",
      pointer: pointerTo(["problem", "parameters", key]),
      message: `The parameter "${key}" is not used.`,
    };
  }
  if (spec.time.steps && !spec.time.schemes.some(takesSteps)) {
    yield {
      code: "unused-steps",
      pointer: "/time/steps",
      message: "Custom and adaptive meshes ignore time.steps.",
    };
  }
  const names = axisNames(problem);
  const layered = problem.diffusion.some(({ conductivity }) => jumpsOf(conductivity, names).length);
  if (problem.exact && !problem.discreteForcing && (layered || isPiecewise(problem.exact, [...names, "t"]))) {
    yield {
      code: "piecewise-exact",
      pointer: EXACT,
      message:
        "The exact solution is held to the equation piece by piece. Where the pieces meet, it and its flux must be continuous, which is not checked.",
    };
  }
  if (
    spec.space.method === "fourier" &&
    [...principalCoefficients(problem), problem.source, problem.initial].some((e) => jumpsOf(e, names).length)
  ) {
    yield {
      code: "fourier-with-jumps",
      pointer: "/space/method",
      message:
        "The data jump in space, where the Fourier method rings and is first order at best. Finite differences suit them better.",
    };
  }
}
