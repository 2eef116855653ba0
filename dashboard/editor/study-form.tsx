import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { NORMS } from "../../src/report/format.js";
import { axesOf } from "./axes.js";
import { BY_UNKNOWN, CELLS, LABELS, LEVELS, LIST, REAL } from "./codecs.js";
import { keysAt, read, write } from "./draft.js";
import { Form, SelectField, TextField } from "./fields.js";
import { Fold } from "./parts.js";
import { SCHEMES, Scheme } from "./scheme.js";

function Discretisation(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const given = read(draft, SCHEMES);
  const schemes: unknown[] = Array.isArray(given) && given.length > 0 ? given : [{}];
  const setSchemes = (next: unknown[]): void => setDraft(write(draft, SCHEMES, next));
  const axes = axesOf(draft);
  const byHand = keysAt(draft, ["time"]).length + keysAt(draft, ["space"]).length > 0;
  const reset = (): void => setDraft(write(write(draft, ["time"], undefined), ["space"], undefined));
  return (
    <Fold title="Grid and time steps" state={byHand ? "set by hand" : "chosen for you"}>
      <p class="hint wide">
        Leave these empty and the service chooses them. A list of counts gives levels: the same problem on
        finer and finer grids or steps, to compare.
      </p>
      <TextField label="Time steps" path={["time", "steps"]} codec={LEVELS} />
      <TextField
        label="Cells"
        path={["space", "cells"]}
        codec={CELLS}
        hint={axes.length > 1 ? `By axis: ${axes[0]} = 64; ${axes[1]} = 32` : undefined}
      />
      <SelectField
        label="Method in space"
        path={["space", "method"]}
        options={{ "finite-difference": "Finite differences", fourier: "Fourier (periodic)" }}
        wide
      />
      {axes.map((axis) => (
        <div key={axis} class="grid wide">
          <TextField
            label={`Narrow the cells of ${axis} toward`}
            path={["space", "stretch", axis, "toward"]}
            codec={LEVELS}
            placeholder="min, max, ends or a place"
          />
          <TextField
            label={`Widest over narrowest, in ${axis}`}
            path={["space", "stretch", axis, "ratio"]}
            codec={REAL}
          />
        </div>
      ))}
      {schemes.map((_, index) => (
        <Scheme
          key={index}
          index={index}
          onRemove={schemes.length > 1 ? () => setSchemes(schemes.toSpliced(index, 1)) : undefined}
        />
      ))}
      <div class="actions wide">
        <button
          type="button"
          onClick={() => setSchemes([...schemes, { mesh: { kind: "graded", exponent: 2 } }])}
        >
          Add a scheme
        </button>
        {byHand && (
          <button type="button" onClick={reset}>
            Let the service choose
          </button>
        )}
      </div>
    </Fold>
  );
}

/** An exact solution that was left behind by a change of equation has two ways out, a click each. */
function StaleExact(): JSX.Element | null {
  const { draft, setDraft, issues } = useContext(Form);
  if (
    !issues.some(
      ({ pointer, detail }) => pointer.startsWith("/problem/exact") && detail.includes("manufacture"),
    )
  )
    return null;
  const drop = (): void => {
    const exact = BY_UNKNOWN.format(read(draft, ["problem", "exact"]));
    const atStart = BY_UNKNOWN.parse(exact.replace(/(?<![\p{L}_][\p{L}\w]*)t\b/gu, "(0)"));
    const initial = read(draft, ["problem", "initial"]) ?? atStart;
    setDraft(write(write(draft, ["problem", "initial"], initial), ["problem", "exact"], undefined));
  };
  return (
    <div class="actions wide">
      <button type="button" onClick={() => setDraft(write(draft, ["problem", "manufacture"], "continuous"))}>
        Derive the forcing that makes it exact
      </button>
      <button type="button" onClick={drop}>
        Keep it as the initial value only
      </button>
    </div>
  );
}

function Verification(): JSX.Element {
  const { draft } = useContext(Form);
  const given = (key: string): boolean => read(draft, ["problem", key]) !== undefined;
  const state = given("exact")
    ? "an exact solution is given"
    : read(draft, ["expect"])
      ? "a pass mark is set"
      : "none";
  return (
    <Fold title="Exact solution and pass mark" state={state}>
      <TextField
        label="Exact solution"
        path={["problem", "exact"]}
        codec={BY_UNKNOWN}
        placeholder=""
        hint="With one, errors are measured and the result is a study of their orders."
        rows={1}
        wide
      />
      <StaleExact />
      {(given("exact") || given("manufacture")) && (
        <SelectField
          label="Forcing"
          path={["problem", "manufacture"]}
          options={{
            "": "None: it solves the equation as written",
            continuous: "Derive it, so that it solves the equation",
            discrete: "Derive it on the grid, leaving no space error",
          }}
          wide
        />
      )}
      <TextField label="Least order" path={["expect", "order"]} codec={REAL} />
      <TextField label="Largest error" path={["expect", "maxError"]} codec={REAL} />
      <TextField
        label="Norms to judge"
        path={["expect", "norms"]}
        codec={LIST}
        hint={`Any of ${NORMS.join(", ")}`}
        wide
      />
    </Fold>
  );
}

/** What most problems need not say. */
export function StudyForm(): JSX.Element {
  const { draft } = useContext(Form);
  return (
    <>
      <Discretisation />
      <Verification />
      <Fold title="Name and labels" state={String(read(draft, ["name"]) ?? "none")}>
        <TextField label="Job name" path={["name"]} placeholder="" prose />
        <TextField label="Labels" path={["labels"]} codec={LABELS} placeholder="project = wall" />
      </Fold>
    </>
  );
}
