import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import { Choice } from "../ui/buttons.js";
import {
  axesOf,
  BOUNDARY,
  COORDINATES,
  DOMAIN,
  facesOf,
  isByFace,
  renameAxis,
  withDimension,
} from "./axes.js";
import { BY_UNKNOWN, CONDITIONS, EQUATIONS, LIST, PARAMETERS, REAL } from "./codecs.js";
import { read, write } from "./draft.js";
import { Form, NameField, SelectField, TextField } from "./fields.js";
import { Examples } from "./parts.js";
import { Tables } from "./tables.js";

function Boundary(): JSX.Element {
  const form = useContext(Form);
  const { draft, setDraft } = form;
  // With every face empty the draft has no boundary, and cannot say which fields were showing.
  const [wasByFace, setWasByFace] = useState(() => isByFace(draft));
  const byFace = read(draft, BOUNDARY) === undefined ? wasByFace : isByFace(draft);
  const faces = facesOf(draft);
  const spelledOut = write(draft, BOUNDARY, faces);
  const toggle = (): void => {
    setWasByFace(!byFace);
    const first = Object.values(faces).find((condition) => condition !== undefined);
    setDraft(write(draft, BOUNDARY, byFace || first === undefined ? first : faces));
  };
  const labelOf = (face: string): string => {
    const axis = face.slice(0, -3);
    const end = face.endsWith("min") ? 0 : 1;
    return `Boundary at ${axis} = ${read(draft, [...DOMAIN, axis, end]) ?? face.slice(-3)}`;
  };
  return (
    <>
      {byFace ? (
        <Form.Provider value={{ ...form, draft: spelledOut }}>
          {Object.keys(faces).map((face) => (
            <TextField
              key={face}
              label={labelOf(face)}
              path={[...BOUNDARY, face]}
              codec={CONDITIONS}
              placeholder=""
            />
          ))}
        </Form.Provider>
      ) : (
        <TextField label="Boundary condition" path={BOUNDARY} codec={CONDITIONS} placeholder="" wide />
      )}
      <div class="wide below">
        <p class="hint">
          Such as{" "}
          <Examples of={["T = 100", "insulated", "-k*T_x = h*(T - 20)", "periodic", "u = 1; v_x = 0"]} />
        </p>
        <label class="check">
          <input type="checkbox" checked={byFace} onChange={toggle} />
          Set each face separately
        </label>
      </div>
    </>
  );
}

function Axes(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const axes = axesOf(draft);
  return (
    <>
      {axes.map((axis, i) => (
        <div key={i} class="axis">
          <NameField
            label={axes.length > 1 ? `Axis ${i + 1}` : "Axis"}
            name={axis}
            taken={axes}
            onRename={(name) => setDraft(renameAxis(draft, axis, name))}
          />
          <TextField
            label={`Interval of ${axis}`}
            path={[...DOMAIN, axis]}
            codec={LIST}
            empty={[]}
            placeholder="from, to"
          />
        </div>
      ))}
    </>
  );
}

export function ProblemForm(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  return (
    <section class="card grid" aria-label="Problem">
      <TextField
        label="Equation"
        path={["problem", "equation"]}
        codec={EQUATIONS}
        placeholder=""
        hint={
          <>
            A line for each equation, in your own names. Use{" "}
            <Examples of={["T_t", "T_xx", "laplace(T)", "div(k*grad(T))", "if(x < 1, a, b)"]} />
          </>
        }
        rows={2}
        wide
      />
      <TextField
        label="Parameters"
        path={["problem", "parameters"]}
        codec={PARAMETERS}
        placeholder="k0 = 2, k = k0*(1 + x), V = [1, 0]"
        rows={1}
        wide
      />
      <SelectField
        label="Coordinates"
        path={COORDINATES}
        options={{
          "": "Cartesian",
          ...(read(draft, COORDINATES) === "cartesian" && { cartesian: "Cartesian, stated" }),
          cylindrical: "Cylindrical: radius, then axis",
          spherical: "Spherical: radius",
        }}
      />
      <div class="field">
        <span>Dimensions</span>
        <Choice
          label="Dimensions"
          options={[1, 2, 3].map((count) => [count, `${count}D`])}
          value={axesOf(draft).length}
          onChange={(count) => setDraft(withDimension(draft, count))}
        />
      </div>
      <Axes />
      <TextField label="End time" path={["problem", "endTime"]} codec={REAL} placeholder="" />
      <div class="grid wide">
        <Boundary />
      </div>
      <TextField
        label="Initial value"
        path={["problem", "initial"]}
        codec={BY_UNKNOWN}
        placeholder={read(draft, ["problem", "exact"]) === undefined ? "" : "the exact solution at t = 0"}
        hint={
          <>
            Such as <Examples of={["20", "sin(pi*x)", "u = 1; v = 0.1*noise(0.05, 1)"]} />
          </>
        }
        rows={1}
        wide
      />
      <Tables />
    </section>
  );
}
