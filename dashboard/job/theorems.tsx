import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { formatCells, formatValue } from "../../src/report/format.js";
import type { Result, TheoremCheck } from "../../src/study/result.js";

/** Theorems with the same thing to say share a line. */
function merged(checks: TheoremCheck[]): TheoremCheck[] {
  const lines = new Map<string, TheoremCheck>();
  for (const { id, ...finding } of checks) {
    const key = JSON.stringify(finding);
    const earlier = lines.get(key);
    lines.set(key, { ...finding, id: earlier ? `${earlier.id}, ${id}` : id });
  }
  return [...lines.values()];
}

function Check({ check: { id, applies, why, bound } }: { check: TheoremCheck }): JSX.Element {
  return (
    <li>
      <strong>{id}</strong>
      <span class={applies ? "badge pass" : "badge"}>{applies ? "applies" : "not covered"}</span>
      <div class="reasons">
        <p>{why}</p>
        {bound && (
          <p class="hint">
            Its inequality on the computed solution: left side {formatValue(bound.left)}, bound{" "}
            {formatValue(bound.right)}.
          </p>
        )}
      </div>
    </li>
  );
}

export function Theorems({ result }: { result: Result }): JSX.Element {
  const runs = result.schemes.flatMap(({ name, runs }) => runs.map((run) => ({ name, run })));
  const [index, setIndex] = useState(result.schemes[0].runs.length - 1);
  const { mesh, gamma, theorems, work } = runs[index].run;
  const facts = {
    "First step": formatValue(mesh.kFirst, 4),
    "Largest later step": formatValue(mesh.kMax, 4),
    "Largest ratio": formatValue(mesh.rMax, 4),
    Φ: formatValue(mesh.phi, 4),
    γ: formatValue(gamma, 4) || "no bound",
    "Rejected steps": work.rejectedSteps,
    "Compute time": `${formatValue(work.seconds, 2)} s`,
  };
  return (
    <section class="card stack theorems">
      <div class="heading">
        <h2>Theorem checks</h2>
        <select
          aria-label="Run to check"
          value={index}
          onChange={(event) => setIndex(Number(event.currentTarget.value))}
        >
          {runs.map(({ name, run }, i) => (
            <option key={i} value={i}>
              {name}, N = {run.steps}, {formatCells(run.cells)} cells
            </option>
          ))}
        </select>
      </div>
      <dl class="facts">
        {Object.entries(facts).map(([term, value]) => (
          <div key={term}>
            <dt>{term}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <ul>
        {merged(theorems).map((check) => (
          <Check key={check.id} check={check} />
        ))}
      </ul>
      <p class="hint">
        The theorems are those of Wang, Mao and Wang (arXiv:2003.03534). Their conditions are sufficient ones:
        a run that they do not cover may well be stable.
      </p>
    </section>
  );
}
