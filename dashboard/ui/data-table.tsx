import type { JSX } from "preact";
import { columnGroups, type Table } from "../../src/report/layout.js";

/** A spec may ask for very many probes. The downloads hold them all. */
const MOST_ROWS = 200;

export function DataTable({ table }: { table: Table }): JSX.Element {
  const { caption, columns, rows } = table;
  const groups = columnGroups(table);
  const kind = (i: number): string =>
    columns[i].text
      ? "text"
      : groups.some(({ start, span }) => start === i && span > 1)
        ? "number first"
        : "number";
  return (
    <figure>
      <figcaption>
        {caption[0].toUpperCase() + caption.slice(1)}
        {rows.length > MOST_ROWS && ` (the first ${MOST_ROWS} of ${rows.length} rows)`}
      </figcaption>
      <div class="scroll">
        <table class="data">
          <thead>
            {groups.length < columns.length && (
              <tr>
                {groups.map(({ group, start, span }) =>
                  group === undefined ? (
                    <td key={start} />
                  ) : (
                    <th key={start} colSpan={span} scope="colgroup" class="group first">
                      {group}
                    </th>
                  ),
                )}
              </tr>
            )}
            <tr>
              {columns.map(({ title }, i) => (
                <th key={i} scope="col" class={kind(i)}>
                  {title}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, MOST_ROWS).map((row, j) => (
              <tr key={j}>
                {row.map((cell, i) => (
                  <td key={i} class={kind(i)}>
                    {columns[i].text ? cell : cell.replace(/(?<=\d) x (?=\d)/g, " × ")}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </figure>
  );
}
