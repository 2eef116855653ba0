import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { answerTables, leadingAnswer, runsTable, valueTables } from "../../src/report/answer.js";
import { valuesFigure } from "../../src/report/plots/values.js";
import { resultFor, unknownsOf } from "../../src/report/unknowns.js";
import { adviceOf } from "../../src/report/verdict.js";
import type { Answer, Result } from "../../src/study/result.js";
import { getJson, type Job, jobPath, plotPath } from "../api.js";
import { useLoad } from "../hooks.js";
import { Player } from "../player/player.js";
import { Choice, Download } from "../ui/buttons.js";
import { Chart } from "../ui/chart.js";
import { DataTable } from "../ui/data-table.js";
import { Pending } from "../ui/states.js";
import { AdviceButtons } from "./advice.js";
import { AnswerCard } from "./answer.js";
import { Downloads } from "./downloads.js";
import { Plots } from "./plots.js";
import { ErrorTables, SolutionTables } from "./tables.js";
import { Theorems } from "./theorems.js";
import { VerdictCard } from "./verdict.js";

interface Props {
  job: Job;
  result: Result;
}

function Values({ id, answer }: { id: string; answer: Answer }): JSX.Element | null {
  const figure = useMemo(() => valuesFigure(answer), [answer]);
  if (new Set(answer.fields.map(({ t }) => t)).size < 2) return null;
  const tables = valueTables(answer);
  return (
    <section class="card stack" aria-label="Values against time">
      <div class="heading">
        <h2>Values against time</h2>
        <Download path={plotPath(id, "values")} name={`values-${id}.svg`}>
          Download SVG
        </Download>
      </div>
      <Chart figure={figure} />
      {tables.length > 0 && (
        <details>
          <summary>As a table</summary>
          <div class="stack">
            {tables.map((table, i) => (
              <DataTable key={i} table={table} />
            ))}
          </div>
        </details>
      )}
    </section>
  );
}

/** The plots and tables of norms, which are of one unknown at a time. */
function Norms({ job, result }: Props): JSX.Element {
  const unknowns = unknownsOf(result);
  const [unknown, setUnknown] = useState(unknowns[0]);
  const own = useMemo(() => resultFor(result, unknown), [result, unknown]);
  const isSystem = unknowns.length > 1;
  return (
    <>
      {isSystem && (
        <div class="actions">
          <span class="hint">Norms and errors of</span>
          <Choice
            label="Norms of"
            options={unknowns.map((name) => [name, name])}
            value={unknown}
            onChange={setUnknown}
          />
        </div>
      )}
      <Plots id={job.id} result={own} unknown={isSystem ? unknown : undefined} />
      <ErrorTables result={own} />
    </>
  );
}

function Evidence({ job, result, answer }: Props & { answer: Answer }): JSX.Element {
  const hasHistory = new Set(answer.fields.map(({ t }) => t)).size > 1;
  const tables = answerTables(answer).slice(hasHistory ? -1 : 0);
  // Mounted only once opened, since its plots fetch histories and fields.
  const [opened, setOpened] = useState(false);
  return (
    <>
      <section class="card stack" aria-label="Evidence">
        <h2>Evidence</h2>
        <div class="beside">
          {[...tables, runsTable(result, answer)].map((table, i) => (
            <DataTable key={i} table={table} />
          ))}
        </div>
      </section>
      {!answer.accuracy && <VerdictCard result={result} />}
      <details class="card" onToggle={() => setOpened(true)}>
        <summary>For the numerical analyst: norms, orders, steps and theorems</summary>
        {opened && (
          <div class="stack">
            <Norms job={job} result={result} />
            <SolutionTables result={result} />
            <Theorems result={result} />
          </div>
        )}
      </details>
    </>
  );
}

/** An answer comes before its evidence. In a study of orders, the evidence is the point. */
export function Outcome({ job }: { job: Job }): JSX.Element {
  const loaded = useLoad(job.id, (signal) => getJson<Result>(jobPath(job.id, "/result"), signal));
  const result = loaded.value;
  if (!result) return <Pending of={loaded} />;
  const answer = leadingAnswer(result, job.spec);
  const advice = <AdviceButtons job={job} advice={adviceOf(result)} />;
  const solution = (
    <>
      <Player job={job} result={result} />
      {result.answer && <Values id={job.id} answer={result.answer} />}
    </>
  );
  return (
    <>
      {answer ? (
        <>
          <AnswerCard result={result} answer={answer}>
            {advice}
          </AnswerCard>
          {solution}
          <Evidence job={job} result={result} answer={answer} />
        </>
      ) : (
        <>
          <VerdictCard result={result}>{advice}</VerdictCard>
          <Norms job={job} result={result} />
          <SolutionTables result={result} />
          {solution}
          <Theorems result={result} />
        </>
      )}
      <Downloads job={job} result={result} />
    </>
  );
}
