import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { normsWithErrors } from "../../src/report/layout.js";
import { PLOT_NAMES, PLOT_NEEDS, type PlotName } from "../../src/report/plot-names.js";
import { convergenceFigure, seriesOf, workPrecisionFigure } from "../../src/report/plots/convergence.js";
import { type Columns, historyFigure, stepsFigure } from "../../src/report/plots/history.js";
import type { Result } from "../../src/study/result.js";
import { getJson, jobPath, request } from "../api.js";
import { useLoad } from "../hooks.js";
import { Choice, Download } from "../ui/buttons.js";
import { Chart } from "../ui/chart.js";
import { Pending } from "../ui/states.js";

const PLOT_TITLES: Record<PlotName, string> = {
  convergence: "Convergence",
  history: "History",
  steps: "Steps",
  "work-precision": "Work",
  solution: "Solution",
  "space-time": "Space-time",
  values: "Values",
};

interface Props {
  id: string;
  result: Result;
}

function FromResult({ result, name }: Props & { name: PlotName }): JSX.Element {
  const figure = useMemo(
    () => (name === "convergence" ? convergenceFigure : workPrecisionFigure)(seriesOf(result)),
    [result, name],
  );
  return <Chart figure={figure} />;
}

function FromHistories({ id, result, name }: Props & { name: PlotName }): JSX.Element {
  const histories = useLoad(id, (signal) =>
    Promise.all(
      result.schemes.map(({ runs }, i) =>
        getJson<Columns>(jobPath(id, `/schemes/${i}/runs/${runs.length - 1}/history`), signal),
      ),
    ),
  );
  if (!histories.value) return <Pending of={histories} />;
  return <Chart figure={(name === "history" ? historyFigure : stepsFigure)(result, histories.value)} />;
}

/** Drawn by the service: a field can be tens of megabytes, and its picture is small. */
function FromFields({ id }: Props): JSX.Element {
  const url = useLoad(id, async (signal) =>
    URL.createObjectURL(await (await request(jobPath(id, "/plots/solution.svg"), { signal })).blob()),
  );
  useEffect(() => () => URL.revokeObjectURL(url.value ?? ""), [url.value]);
  if (!url.value) return <Pending of={url} />;
  return (
    <div class="chart">
      <img src={url.value} alt="The solution of the finest run" />
    </div>
  );
}

const SOURCES = { result: FromResult, histories: FromHistories, fields: FromFields };

export function Plots({ id, result }: Props): JSX.Element {
  const converges = normsWithErrors(result).length > 0 && result.schemes.some(({ runs }) => runs.length > 1);
  const [name, setName] = useState<PlotName>(
    converges ? "convergence" : result.reference === "exact" ? "history" : "solution",
  );
  const Source = SOURCES[PLOT_NEEDS[name]];
  return (
    <section class="card stack plots" aria-label="Plots">
      <div class="heading">
        <Choice
          label="Plot"
          options={PLOT_NAMES.slice(0, 5).map((plot) => [plot, PLOT_TITLES[plot]])}
          value={name}
          onChange={setName}
        />
        <Download path={jobPath(id, `/plots/${name}.svg`)} name={`${name}-${id}.svg`}>
          Download SVG
        </Download>
      </div>
      <Source id={id} result={result} name={name} />
    </section>
  );
}
