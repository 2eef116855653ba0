import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import type { MeshSpec } from "../../src/spec/schema.js";
import { type Codec, LEVELS, LIST, REAL } from "./codecs.js";
import { read, write } from "./draft.js";
import { Form, SelectField, TextField } from "./fields.js";

export const SCHEMES = ["time", "schemes"];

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
    { key: "maxOrder", label: "Highest order" },
  ],
};

const KINDS = Object.fromEntries(
  Object.keys(MESHES).map((kind) => [kind, kind[0].toUpperCase() + kind.slice(1)]),
);

export function Scheme({ index, onRemove }: { index: number; onRemove?: () => void }): JSX.Element {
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
