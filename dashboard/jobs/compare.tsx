import type { JSX } from "preact";
import { convergenceFigure, seriesOf, workPrecisionFigure } from "../../src/report/plots/convergence.js";
import { drawFigure, type Figure, PAGE_WIDTH } from "../../src/report/plots/figure.js";
import type { Result } from "../../src/study/result.js";
import { ApiError, getJson, type Job, jobPath, titleOf } from "../api.js";
import { useLoad, useTitle } from "../hooks.js";
import { Action, Copy, save } from "../ui/buttons.js";
import { Chart } from "../ui/chart.js";
import { Badge, Empty, Pending, When } from "../ui/states.js";

/** Nothing for a job that is gone or has no result: the others can still be compared. */
async function loadJob(id: string, signal: AbortSignal): Promise<{ job: Job; result: Result }[]> {
  try {
    const [job, result] = await Promise.all([
      getJson<Job>(jobPath(id), signal),
      getJson<Result>(jobPath(id, "/result"), signal),
    ]);
    return [{ job, result }];
  } catch (error) {
    if (error instanceof ApiError && [404, 409].includes(error.status)) return [];
    throw error;
  }
}

function Overlay({ figure }: { figure: Figure }): JSX.Element {
  const download = async (): Promise<void> => {
    const svg = new XMLSerializer().serializeToString(drawFigure(figure, document, PAGE_WIDTH));
    save(
      new Blob([svg], { type: "image/svg+xml" }),
      `${figure.title.toLowerCase().replaceAll(" ", "-")}.svg`,
    );
  };
  return (
    <section class="card stack">
      <div class="heading">
        <h2>{figure.title}</h2>
        <Action action={download}>Download SVG</Action>
      </div>
      <Chart figure={figure} />
    </section>
  );
}

export function Compare({ ids }: { ids: string[] }): JSX.Element {
  useTitle("Compare");
  const loaded = useLoad(ids.join(), async (signal) =>
    (await Promise.all(ids.map((id) => loadJob(id, signal)))).flat(),
  );
  const entries = loaded.value;
  if (!entries) return <Pending of={loaded} />;
  if (entries.length === 0) {
    return (
      <Empty title="There is nothing to compare">
        <a href="#/jobs">Choose jobs that have a result</a>
      </Empty>
    );
  }
  const series = entries.flatMap(({ result }, i) => seriesOf(result, `Job ${i + 1}: `));
  const problems = new Set(entries.map(({ job }) => JSON.stringify(job.spec.problem)));
  return (
    <div class="stack">
      <div class="heading">
        <h1>Compare</h1>
        <Copy text={location.href}>Copy link</Copy>
      </div>
      <section class="card jobs">
        <ul>
          {entries.map(({ job, result }, i) => (
            <li key={job.id}>
              <strong>Job {i + 1}</strong>
              <a class="title" href={`#/jobs/${job.id}`}>
                {titleOf(job)}
              </a>
              <span class="hint">
                <When time={job.createdAt} />
              </span>
              <span class="state">
                <Badge status={result.verdict.status} />
              </span>
            </li>
          ))}
        </ul>
      </section>
      {entries.length < ids.length && (
        <p class="notice inconclusive">
          Left out, being gone or without a result: {ids.length - entries.length} of the {ids.length} jobs.
        </p>
      )}
      {problems.size > 1 && (
        <p class="notice">
          These jobs solve different problems: their slopes compare, the sizes of their errors may not.
        </p>
      )}
      <Overlay figure={convergenceFigure(series)} />
      <Overlay figure={workPrecisionFigure(series)} />
    </div>
  );
}
