import type { JSX } from "preact";
import { formatValue } from "../../src/report/format.js";
import type { Validation } from "../../src/study/result.js";
import { Copy } from "../ui/buttons.js";
import { Tex } from "../ui/tex.js";

export function costOf({ cost, spec: { accuracy } }: Validation): string {
  if (typeof accuracy === "object")
    return `Refines until it is accurate, for up to about ${accuracy.maxSeconds} s`;
  const { seconds, runs } = cost;
  const time = seconds < 90 ? `about ${formatValue(seconds, 1)} s` : `about ${Math.round(seconds / 60)} min`;
  return `${runs} ${runs === 1 ? "run" : "runs"}, ${seconds < 1 ? "under a second" : time}`;
}

/** The problem as the service read it. It fades while the spec is wrong, since it is then an older one. */
export function Preview({ validation, stale }: { validation: Validation; stale: boolean }): JSX.Element {
  const { latex, forcing, warnings } = validation;
  return (
    <div class={stale ? "stack preview stale" : "stack preview"}>
      <div class="formula large">
        <Tex tex={latex.equation} />
      </div>
      {latex.exact && (
        <div>
          <h3>Exact solution</h3>
          <div class="formula">
            <Tex tex={latex.exact} />
          </div>
        </div>
      )}
      {forcing && (
        <div>
          <div class="heading">
            <h3>Derived forcing, added on the right</h3>
            <Copy text={forcing}>Copy</Copy>
          </div>
          <div class="formula">{latex.forcing ? <Tex tex={latex.forcing} /> : <code>{forcing}</code>}</div>
        </div>
      )}
      {warnings.map(({ message }) => (
        <p key={message} class="notice inconclusive">
          {message}
        </p>
      ))}
    </div>
  );
}
