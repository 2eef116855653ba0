import type { JSX } from "preact";
import { useContext, useId } from "preact/hooks";
import { axesOf } from "./axes.js";
import { LIST, PARAMETERS, points, REAL } from "./codecs.js";
import { change, freeName, keysAt, type Path, read, renameKeys, write } from "./draft.js";
import { Form, NameField, TextField } from "./fields.js";
import { Remove } from "./parts.js";

const TIMES = ["output", "times"];
const QUANTITIES = ["output", "quantities"];
const KINDS = {
  mean: "Mean of",
  integral: "Integral of",
  min: "Least of",
  max: "Greatest of",
  value: "Value of",
};

/** The ways to give output times, and what each starts as. */
const TIMINGS = {
  end: { title: "At the end time only", first: undefined },
  count: { title: "At even intervals, so many", first: { count: 40 } },
  every: { title: "At a given interval", first: { every: "" } },
  list: { title: "At listed times", first: [] },
};
type Timing = keyof typeof TIMINGS;

interface PickProps {
  label: string;
  value: string;
  options: [value: string, text: string][];
  onChange: (value: string) => void;
}

/** Chooses the shape of a part of the spec, where a SelectField chooses a value. */
function Pick({ label, value, options, onChange }: PickProps): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

function Times(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const timing = Array.isArray(read(draft, TIMES)) ? "list" : (keysAt(draft, TIMES)[0] ?? "end");
  return (
    <div class="grid wide">
      <Pick
        label="Keep the solution"
        value={timing}
        options={Object.entries(TIMINGS).map(([key, { title }]) => [key, title])}
        onChange={(key) => setDraft(write(draft, TIMES, TIMINGS[key as Timing].first))}
      />
      {timing === "count" && (
        <TextField label="Intervals" path={[...TIMES, "count"]} codec={REAL} empty="" placeholder="" />
      )}
      {timing === "every" && (
        <TextField label="Interval" path={[...TIMES, "every"]} codec={REAL} empty="" placeholder="" />
      )}
      {timing === "list" && (
        <TextField label="Output times" path={TIMES} codec={LIST} empty={[]} placeholder="0.5, 1" />
      )}
    </div>
  );
}

function Quantity({ name }: { name: string }): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const path = [...QUANTITIES, name];
  const kind = keysAt(draft, path).find((key) => key in KINDS) ?? "mean";
  const rename = (where: Path, from: string, to: string): void =>
    setDraft(change(draft, where, (map) => renameKeys(map, (key) => (key === from ? to : key))));
  return (
    <fieldset class="scheme wide" aria-label={`Quantity ${name}`}>
      <NameField
        label="Quantity name"
        name={name}
        taken={keysAt(draft, QUANTITIES)}
        onRename={(to) => rename(QUANTITIES, name, to)}
      />
      <Remove what={`quantity ${name}`} onClick={() => setDraft(write(draft, path, undefined))} />
      <Pick
        label="Kind"
        value={kind}
        options={Object.entries(KINDS)}
        onChange={(to) => rename(path, kind, to)}
      />
      <TextField label="Formula" path={[...path, kind]} empty="" placeholder="-k*T_x" />
      <TextField
        label="At"
        path={[...path, "at"]}
        codec={PARAMETERS}
        placeholder={
          kind === "value"
            ? axesOf(draft)
                .map((axis) => `${axis} = 0`)
                .join(", ")
            : "the whole domain"
        }
        wide
      />
    </fieldset>
  );
}

function Accuracy(): JSX.Element {
  const form = useContext(Form);
  const spelledOut = change(form.draft, ["accuracy"], (old) =>
    typeof old === "number" ? { relative: old } : old,
  );
  return (
    <Form.Provider value={{ ...form, draft: spelledOut }}>
      <div class="trio wide">
        <TextField label="Relative accuracy" path={["accuracy", "relative"]} codec={REAL} />
        <TextField label="Absolute accuracy" path={["accuracy", "absolute"]} codec={REAL} />
        <TextField label="Budget in seconds" path={["accuracy", "maxSeconds"]} codec={REAL} />
      </div>
      <p class="hint wide below">
        Relative means a share of the solution's spread. The looser of the two accuracies counts.
      </p>
    </Form.Provider>
  );
}

export function OutputForm(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const axes = axesOf(draft);
  const names = keysAt(draft, QUANTITIES);
  return (
    <section class="card grid">
      <h2 class="wide">What to find</h2>
      <TextField
        label="Probe points"
        path={["output", "probes"]}
        codec={points(axes)}
        placeholder="none"
        hint={
          axes.length === 1
            ? `Values of ${axes[0]}, such as 0, 0.5`
            : `As (${axes.join(", ")}), with commas between`
        }
        wide
      />
      {names.map((name, i) => (
        <Quantity key={i} name={name} />
      ))}
      <div class="wide">
        <button
          type="button"
          onClick={() => setDraft(write(draft, [...QUANTITIES, freeName("quantity", names)], { mean: "" }))}
        >
          Add a mean, integral or flux
        </button>
      </div>
      <Times />
      <Accuracy />
    </section>
  );
}
