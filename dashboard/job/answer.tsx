import type { ComponentChildren, JSX } from "preact";
import { headlines } from "../../src/report/answer.js";
import { plainVerdict } from "../../src/report/verdict.js";
import type { Answer, Result } from "../../src/study/result.js";

function Value({ text }: { text: string }): JSX.Element {
  const [value, rest] = text.split(/(?= ± | \()/);
  return (
    <dd>
      {value}
      <span>{rest}</span>
    </dd>
  );
}

interface Props {
  result: Result;
  answer: Answer;
  children: ComponentChildren;
}

export function AnswerCard({ result, answer, children }: Props): JSX.Element {
  const { status } = result.verdict;
  const { sentence, remarks } = plainVerdict(result, answer);
  const shown = headlines(answer);
  const many = shown.flatMap(({ values }) => values).length > 4;
  return (
    <section class={`card verdict answer ${status}`} aria-label="Answer">
      {shown.map(({ when, values }) => (
        <div key={when}>
          <p class="hint">{when}</p>
          <dl class={many ? "values many" : "values"}>
            {values.map(({ label, text }) => (
              <div key={label}>
                <dt>{label}</dt>
                <Value text={text} />
              </div>
            ))}
          </dl>
        </div>
      ))}
      <div class="headline" role="status">
        <h2>{status[0].toUpperCase() + status.slice(1)}</h2>
        <p>{sentence}</p>
      </div>
      {remarks.map((text) => (
        <p key={text} class="notice">
          {text}
        </p>
      ))}
      {children}
    </section>
  );
}
