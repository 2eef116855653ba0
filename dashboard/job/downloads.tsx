import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { formatValue } from "../../src/report/format.js";
import { unknownsOf } from "../../src/report/unknowns.js";
import type { Result } from "../../src/study/result.js";
import { type Job, jobPath } from "../api.js";
import { Download } from "../ui/buttons.js";

type Format = [format: string, title: string, extension?: string];

const TABLES: Format[] = [
  ["answer-csv", "Values as CSV", "csv"],
  ["csv", "Runs as CSV"],
  ["markdown", "Markdown", "md"],
  ["latex", "LaTeX", "tex"],
  ["json", "JSON"],
];
const FIELDS: Format[] = [
  ["csv", "CSV"],
  ["npy", "NumPy"],
  ["vtk", "VTK"],
  ["json", "JSON"],
];

function Formats({ formats, path, name }: { formats: Format[]; path: string; name: string }): JSX.Element {
  return (
    <>
      {formats.map(([format, title, extension = format]) => (
        <Download key={format} path={`${path}format=${format}`} name={`${name}.${extension}`}>
          {title}
        </Download>
      ))}
    </>
  );
}

/** The output times before the end, as numbers. */
function timesOf({ output, problem }: Job["spec"], { schemes }: Result): number[] {
  // In a job of an earlier release, only a probe tells the value of a time that is written as an expression.
  const probed = schemes[0].runs.at(-1)?.probes.map(({ t }) => t) ?? [];
  const listed = Array.isArray(output?.times) ? output.times.map(Number) : [];
  return [...new Set([...listed, ...probed])].filter((t) => t >= 0 && t !== Number(problem.endTime));
}

export function Downloads({ job: { id, spec }, result }: { job: Job; result: Result }): JSX.Element {
  const [scheme, setScheme] = useState(String(result.answer?.scheme ?? 0));
  const [time, setTime] = useState("");
  const [unknown, setUnknown] = useState("");
  const unknowns = unknownsOf(result);
  const times = timesOf(spec, result);
  const query = new URLSearchParams(Object.entries({ time, unknown }).filter(([, value]) => value));
  return (
    <section class="card stack">
      <h2>Download</h2>
      <fieldset class="actions" aria-label="Tables">
        <h3>Tables</h3>
        <Formats formats={TABLES} path={jobPath(id, "/result?")} name={`result-${id}`} />
      </fieldset>
      <fieldset class="actions" aria-label="Solution field">
        <h3>Solution field</h3>
        <Formats
          formats={FIELDS}
          path={jobPath(id, `/schemes/${scheme}/solution?${query}${query.size ? "&" : ""}`)}
          name={`solution-${scheme}${unknown && `-${unknown}`}${time && `-t${time}`}-${id}`}
        />
        {result.schemes.length > 1 && (
          <select
            aria-label="Scheme"
            value={scheme}
            onChange={(event) => setScheme(event.currentTarget.value)}
          >
            {result.schemes.map(({ name }, i) => (
              <option key={i} value={i}>
                {name}
              </option>
            ))}
          </select>
        )}
        {unknowns.length > 1 && (
          <select
            aria-label="Unknown to download"
            value={unknown}
            onChange={(event) => setUnknown(event.currentTarget.value)}
          >
            <option value="">All in CSV and VTK, else {unknowns[0]}</option>
            {unknowns.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        )}
        {times.length > 0 && (
          <select aria-label="Time" value={time} onChange={(event) => setTime(event.currentTarget.value)}>
            <option value="">At the end time</option>
            {times.map((t) => (
              <option key={t} value={t}>
                At t = {formatValue(t, 8)}
              </option>
            ))}
          </select>
        )}
      </fieldset>
    </section>
  );
}
