import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { Choice } from "../ui/buttons.js";
import { LIST, PARAMETERS, REAL } from "./codecs.js";
import { axesOf, facesOf, isRecord, read, withDimension, write } from "./draft.js";
import { Form, SelectField, TextField } from "./fields.js";

const BOUNDARY = ["problem", "boundary"];

function Examples({ of }: { of: string[] }): JSX.Element {
  return (
    <>
      {of.map((example, i) => (
        <span key={example}>
          {i > 0 && " "}
          <code>{example}</code>
        </span>
      ))}
    </>
  );
}

function Boundary(): JSX.Element {
  const form = useContext(Form);
  const { draft, setDraft } = form;
  const byFace = isRecord(read(draft, BOUNDARY));
  const faces = facesOf(draft, axesOf(draft));
  const spelledOut = write(draft, BOUNDARY, faces);
  return (
    <>
      {byFace ? (
        <Form.Provider value={{ ...form, draft: spelledOut }}>
          {Object.keys(faces).map((face) => (
            <TextField
              key={face}
              label={`Boundary at ${face.endsWith("min") ? "lower" : "upper"} ${face[0]}`}
              path={[...BOUNDARY, face]}
              empty=""
              placeholder=""
            />
          ))}
        </Form.Provider>
      ) : (
        <TextField label="Boundary condition" path={BOUNDARY} placeholder="" wide />
      )}
      <div class="wide below">
        <p class="hint">
          Such as <Examples of={["u = sin(t)", "u_n = 0", "-u_x = 2*(u - 20)", "periodic"]} />
        </p>
        <label class="check">
          <input
            type="checkbox"
            checked={byFace}
            onChange={() => setDraft(byFace ? write(draft, BOUNDARY, faces.xmin) : spelledOut)}
          />
          Set each face separately
        </label>
      </div>
    </>
  );
}

/** An exact solution that was left behind by a change of equation has two ways out, a click each. */
function StaleExact(): JSX.Element | null {
  const { draft, setDraft, issues } = useContext(Form);
  if (!issues.some(({ pointer, detail }) => pointer === "/problem/exact" && detail.includes("manufacture")))
    return null;
  const drop = (): void => {
    const exact = String(read(draft, ["problem", "exact"]));
    const initial = read(draft, ["problem", "initial"]) ?? exact.replace(/(?<![A-Za-z_]\w*)t\b/g, "(0)");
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

export function ProblemForm(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const axes = axesOf(draft);
  const given = (key: string): boolean => read(draft, ["problem", key]) !== undefined;
  return (
    <section class="card grid">
      <div class="heading wide">
        <h2>Problem</h2>
        <Choice
          label="Dimensions"
          options={[1, 2, 3].map((count) => [count, `${count}D`])}
          value={axes.length}
          onChange={(count) => setDraft(withDimension(draft, count))}
        />
      </div>
      <TextField
        label="Equation"
        path={["problem", "equation"]}
        placeholder=""
        hint={
          <>
            Use <Examples of={["u_t", "u_x", "u_xx", "laplace(u)", "div(k*grad(u))", "if(x < 1, a, b)"]} />{" "}
            and the usual functions.
          </>
        }
        wide
      />
      <TextField
        label="Parameters"
        path={["problem", "parameters"]}
        codec={PARAMETERS}
        placeholder="a = 1, b = 2*pi"
      />
      <TextField label="End time" path={["problem", "endTime"]} codec={REAL} placeholder="" />
      {axes.map((axis) => (
        <TextField
          key={axis}
          label={`Interval of ${axis}`}
          path={["problem", "domain", axis]}
          codec={LIST}
          empty={[]}
          placeholder="from, to"
        />
      ))}
      <Boundary />
      <TextField
        label="Initial value"
        path={["problem", "initial"]}
        placeholder={given("exact") ? "the exact solution at t = 0" : ""}
        wide
      />
      <TextField
        label="Exact solution (optional)"
        path={["problem", "exact"]}
        placeholder=""
        hint={given("exact") ? undefined : "Without one, errors are estimated from successive levels."}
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
    </section>
  );
}
