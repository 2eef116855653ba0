import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { normsWithErrors } from "../../src/report/layout.js";
import { PLOT_NEEDS, type PlotName } from "../../src/report/plot-names.js";
import { convergenceFigure, seriesOf, workPrecisionFigure } from "../../src/report/plots/convergence.js";
import { type Columns, historyFigure, stepsFigure } from "../../src/report/plots/history.js";
import type { Result } from "../../src/study/result.js";
import { getJson, jobPath, plotPath, request } from "../api.js";
import { useLoad } from "../hooks.js";
import { Choice, Download } from "../ui/buttons.js";
import { Chart } from "../ui/chart.js";
import { Pending } from "../ui/states.js";

/** The other plots are the player and the values, which have cards of their own. */
const PLOT_TITLES = {
  convergence: "Convergence",
  history: "History",
  steps: "Steps",
  "work-precision": "Work",
  solution: "Solution",
};

interface Props {
  id: string;
  result: Result;
  /** Of a system: the one to show. */
  unknown?: string;
}

function FromResult({ result, name }: Props & { name: PlotName }): JSX.Element {
  const figure = useMemo(
    () => (name === "convergence" ? convergenceFigure : workPrecisionFigure)(seriesOf(result)),
    [result, name],
  );
  return <Chart figure={figure} />;
}

function FromHistories({ id, result, name, unknown = "" }: Props & { name: PlotName }): JSX.Element {
  const histories = useLoad(id, (signal) =>
    Promise.all(
      result.schemes.map(({ runs }, i) =>
        getJson<Columns & { byUnknown?: Record<string, Partial<Columns>> }>(
          jobPath(id, `/schemes/${i}/runs/${runs.length - 1}/history`),
          signal,
        ),
      ),
    ),
  );
  if (!histories.value) return <Pending of={histories} />;
  const own = histories.value.map((history) => ({ ...history, ...history.byUnknown?.[unknown] }));
  return <Chart figure={(name === "history" ? historyFigure : stepsFigure)(result, own)} />;
}

/** Drawn by the service: a field can be tens of megabytes, and its picture is small. */
function FromFields({ id, unknown }: Props): JSX.Element {
  const url = useLoad(plotPath(id, "solution", unknown), async (signal) =>
    URL.createObjectURL(await (await request(plotPath(id, "solution", unknown), { signal })).blob()),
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

export function Plots({ id, result, unknown }: Props): JSX.Element {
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
          options={Object.entries(PLOT_TITLES) as [PlotName, string][]}
          value={name}
          onChange={setName}
        />
        <Download path={plotPath(id, name, unknown)} name={`${name}-${id}.svg`}>
          Download SVG
        </Download>
      </div>
      <Source id={id} result={result} name={name} unknown={unknown} />
    </section>
  );
}
