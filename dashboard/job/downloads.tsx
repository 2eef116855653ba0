import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Result } from "../../src/study/result.js";
import { type Job, jobPath } from "../api.js";
import { Download } from "../ui/buttons.js";

type Format = [format: string, title: string, extension?: string];

const TABLES: Format[] = [
  ["csv", "CSV"],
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

export function Downloads({ job: { id, spec }, result }: { job: Job; result: Result }): JSX.Element {
  const [scheme, setScheme] = useState("0");
  const [time, setTime] = useState("");
  // The route takes a number. Of a time that is written as an expression, only a probe tells the value.
  const probed = result.schemes[0].runs.at(-1)?.probes.map(({ t }) => t) ?? [];
  const times = [
    ...new Set([...(Array.isArray(spec.output?.times) ? spec.output.times : []).map(Number), ...probed]),
  ].filter((t) => t >= 0 && t !== Number(spec.problem.endTime));
  const at = time ? `time=${encodeURIComponent(time)}&` : "";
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
          path={jobPath(id, `/schemes/${scheme}/solution?${at}`)}
          name={`solution-${scheme}${time && `-t${time}`}-${id}`}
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
        {times.length > 0 && (
          <select aria-label="Time" value={time} onChange={(event) => setTime(event.currentTarget.value)}>
            <option value="">At the end time</option>
            {times.map((t) => (
              <option key={t} value={t}>
                At t = {t}
              </option>
            ))}
          </select>
        )}
      </fieldset>
    </section>
  );
}
