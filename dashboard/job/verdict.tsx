import type { ComponentChildren, JSX } from "preact";
import { jobReasons } from "../../src/report/verdict.js";
import type { Result, Verdict } from "../../src/study/result.js";
import { Badge } from "../ui/states.js";

const MEANINGS: Record<Verdict["status"], string> = {
  pass: "The numbers confirm the method.",
  fail: "Do not rely on these numbers.",
  inconclusive: "This study cannot tell.",
  unchecked: "There was nothing to compare.",
};

function Reasons({ messages }: { messages: string[] }): JSX.Element {
  return (
    <div class="reasons">
      {messages.map((message) => (
        <p key={message}>{message}</p>
      ))}
    </div>
  );
}

export function VerdictCard({
  result,
  children,
}: {
  result: Result;
  children?: ComponentChildren;
}): JSX.Element {
  const { status } = result.verdict;
  const own = jobReasons(result);
  const alike = result.schemes.filter(({ verdict }) => verdict.status === status).length;
  const mixed = alike > 0 && alike < result.schemes.length;
  return (
    <section class={`card verdict ${status}`} aria-label="Verdict">
      <div class="headline" role="status">
        <h2>{status[0].toUpperCase() + status.slice(1)}</h2>
        <p>
          {mixed
            ? `For ${alike} of ${result.schemes.length} schemes. A job takes the worst of its verdicts.`
            : MEANINGS[status]}
        </p>
      </div>
      {own.length > 0 && <Reasons messages={own} />}
      <ul>
        {result.schemes.map(({ name, verdict }, i) => (
          <li key={i}>
            <strong>{name}</strong>
            <Badge status={verdict.status} />
            <Reasons messages={verdict.reasons.map(({ message }) => message)} />
          </li>
        ))}
      </ul>
      {result.warnings.map(({ message }) => (
        <p key={message} class="notice inconclusive">
          {message}
        </p>
      ))}
      {children}
    </section>
  );
}
