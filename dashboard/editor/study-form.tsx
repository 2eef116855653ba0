import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { NORMS } from "../../src/report/format.js";
import type { MeshSpec } from "../../src/spec/schema.js";
import { CELLS, type Codec, LABELS, LEVELS, LIST, points, REAL } from "./codecs.js";
import { axesOf, read, write } from "./draft.js";
import { Form, SelectField, TextField } from "./fields.js";

const SCHEMES = ["time", "schemes"];

/** Each mesh's fields. `first` is what a field that must be given starts as. */
const MESHES: Record<MeshSpec["kind"], { key: string; label: string; codec?: Codec; first?: unknown }[]> = {
  uniform: [],
  graded: [{ key: "exponent", label: "Exponent", first: 2 }],
  geometric: [{ key: "ratio", label: "Ratio", first: 1.02 }],
  random: [
    { key: "seed", label: "Seed" },
    { key: "maxRatio", label: "Largest ratio" },
  ],
  custom: [
    { key: "times", label: "Times", codec: LIST },
    { key: "refinements", label: "Refinements", first: 3 },
  ],
  adaptive: [
    { key: "tolerance", label: "Tolerances", codec: LEVELS, first: [1e-4, 1e-5, 1e-6, 1e-7] },
    { key: "maxRatio", label: "Largest ratio" },
    { key: "maxStep", label: "Largest step" },
  ],
};

const KINDS = Object.fromEntries(
  Object.keys(MESHES).map((kind) => [kind, kind[0].toUpperCase() + kind.slice(1)]),
);

function Scheme({ index, onRemove }: { index: number; onRemove?: () => void }): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const path = [...SCHEMES, index];
  const fieldsOf = (kind: unknown): (typeof MESHES)["uniform"] =>
    Object.entries(MESHES).find(([name]) => name === kind)?.[1] ?? [];
  /** A name such as CSBDF2-BE states the mesh and the start, so it goes when either changes. */
  const change = (key: "mesh" | "start", value: unknown): void => {
    const stated = /^[CV]SBDF2-(BE|TF)( \(\d+\))?$/.test(String(read(draft, [...path, "name"])));
    setDraft(write(stated ? write(draft, [...path, "name"], undefined) : draft, [...path, key], value));
  };
  const setKind = (kind: string): void => {
    const mesh = { kind, ...Object.fromEntries(fieldsOf(kind).map(({ key, first }) => [key, first])) };
    change("mesh", kind ? mesh : undefined);
  };
  return (
    <fieldset class="scheme wide" aria-label={`Scheme ${index + 1}`}>
      <div class="heading wide">
        <h3>Scheme {index + 1}</h3>
        {onRemove && (
          <button type="button" class="quiet" onClick={onRemove}>
            Remove
          </button>
        )}
      </div>
      <TextField label="Scheme name" path={[...path, "name"]} prose />
      <SelectField
        label="First step"
        path={[...path, "start"]}
        onChange={(start) => change("start", start || undefined)}
        options={{ trapezoidal: "Trapezoidal", "backward-euler": "Backward Euler" }}
      />
      <SelectField label="Time mesh" path={[...path, "mesh", "kind"]} options={KINDS} onChange={setKind} />
      {fieldsOf(read(draft, [...path, "mesh", "kind"])).map(({ key, label, codec = REAL }) => (
        <TextField key={key} label={label} path={[...path, "mesh", key]} codec={codec} />
      ))}
    </fieldset>
  );
}

export function StudyForm(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const given = read(draft, SCHEMES);
  const schemes: unknown[] = Array.isArray(given) && given.length > 0 ? given : [{}];
  const setSchemes = (next: unknown[]): void => setDraft(write(draft, SCHEMES, next));
  const dimension = axesOf(draft).length;
  return (
    <>
      <section class="card grid">
        <div class="wide">
          <h2>Discretisation</h2>
          <p class="hint">
            Optional: an empty field takes the default shown in it. A list gives levels to compare.
          </p>
        </div>
        <TextField label="Time steps" path={["time", "steps"]} codec={LEVELS} />
        <TextField
          label="Cells"
          path={["space", "cells"]}
          codec={CELLS}
          hint={dimension > 1 ? "By axis: x = 64; y = 32" : undefined}
        />
        <SelectField
          label="Method in space"
          path={["space", "method"]}
          options={{
            "finite-difference": "Finite differences",
            fourier: "Fourier (periodic)",
          }}
        />
        {schemes.map((_, index) => (
          <Scheme
            key={index}
            index={index}
            onRemove={schemes.length > 1 ? () => setSchemes(schemes.toSpliced(index, 1)) : undefined}
          />
        ))}
        <div class="wide">
          <button
            type="button"
            onClick={() => setSchemes([...schemes, { mesh: { kind: "graded", exponent: 2 } }])}
          >
            Add a scheme
          </button>
        </div>
      </section>
      <section class="card grid">
        <h2 class="wide">Output</h2>
        <TextField
          label="Probe points"
          path={["output", "probes"]}
          codec={points(dimension)}
          placeholder="none"
          hint={`Such as ${["0.25, 0.5", "(0.5, 0), (0.5, 1)", "(0.5, 0.5, 1)"][dimension - 1]}`}
        />
        <TextField label="Output times" path={["output", "times"]} codec={LIST} placeholder="the end time" />
        <TextField label="Job name" path={["name"]} placeholder="" prose />
        <TextField label="Labels" path={["labels"]} codec={LABELS} placeholder="project = wall" />
      </section>
      <section class="card grid">
        <div class="wide">
          <h2>Your own pass mark</h2>
          <p class="hint">Optional: without one, the verdict goes by what the theory promises.</p>
        </div>
        <TextField label="Least order" path={["expect", "order"]} codec={REAL} />
        <TextField label="Largest error" path={["expect", "maxError"]} codec={REAL} />
        <TextField
          label="Norms to judge"
          path={["expect", "norms"]}
          codec={LIST}
          hint={`Any of ${NORMS.join(", ")}`}
          wide
        />
      </section>
    </>
  );
}
