import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { NORM_NAMES } from "../../src/report/format.js";
import { errorTables, loneSchemeTables, normsWithErrors, solutionTables } from "../../src/report/layout.js";
import type { Result } from "../../src/study/result.js";
import { Choice } from "../ui/buttons.js";
import { DataTable } from "../ui/data-table.js";
import { Tex } from "../ui/tex.js";

export function ErrorTables({ result }: { result: Result }): JSX.Element | null {
  const norms = normsWithErrors(result);
  const [norm, setNorm] = useState(norms[0]);
  if (norms.length === 0) return null;
  const title = <h2>{result.reference === "exact" ? "Errors and orders" : "Estimated errors and orders"}</h2>;
  if (result.schemes.length === 1) {
    return (
      <section class="card stack">
        {title}
        <DataTable table={loneSchemeTables(result, norms.length)[0]} />
        <p class="hint">{norms.map((name) => `${name}: ${NORM_NAMES[name].meaning}.`).join(" ")}</p>
      </section>
    );
  }
  return (
    <section class="card stack">
      <div class="heading">
        {title}
        <Choice
          label="Norm"
          options={norms.map((name) => [
            name,
            <Tex key={name} tex={NORM_NAMES[name].tex.replace("l", "\\ell")} />,
          ])}
          value={norm}
          onChange={setNorm}
        />
      </div>
      {errorTables(result, norm).map((table, i) => (
        <DataTable key={i} table={{ ...table, caption: `${table.caption} (${norm})` }} />
      ))}
    </section>
  );
}

export function SolutionTables({ result }: { result: Result }): JSX.Element {
  return (
    <section class="card stack">
      <h2>Solution values</h2>
      {solutionTables(result).map((table) => (
        <DataTable key={table.caption} table={table} />
      ))}
    </section>
  );
}
