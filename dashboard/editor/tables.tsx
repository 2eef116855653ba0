import type { JSX } from "preact";
import { useContext, useRef, useState } from "preact/hooks";
import { CSV, LIST } from "./codecs.js";
import { change, type Draft, freeName, isRecord, keysAt, read, renameKeys, write } from "./draft.js";
import { Form, NameField, SelectField, TextField } from "./fields.js";
import { Remove } from "./parts.js";

const TABLES = ["problem", "tables"];

/** Spreadsheets save "Unicode text" as UTF-16, with a mark at its start. */
async function textOf(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

function nameOf(file: File): string {
  const stem = file.name.replace(/\.[^.]*$/, "").replace(/[^\p{L}\p{N}]/gu, "");
  return stem.replace(/^\p{N}+/u, "") || "data";
}

function withTable(draft: Draft, stem: string, text: string): Draft {
  return write(draft, [...TABLES, freeName(stem, keysAt(draft, TABLES))], text);
}

function Table({ name }: { name: string }): JSX.Element {
  const form = useContext(Form);
  const { draft, setDraft } = form;
  const path = [...TABLES, name];
  const table = read(draft, path);
  const spelledOut = isRecord(table) ? draft : write(draft, path, { text: CSV.format(table) });
  return (
    <fieldset class="scheme wide" aria-label={`Table ${name}`}>
      <NameField
        label="Table name"
        name={name}
        taken={keysAt(draft, TABLES)}
        onRename={(to) =>
          setDraft(change(draft, TABLES, (all) => renameKeys(all, (key) => (key === name ? to : key))))
        }
      />
      <Remove what={`table ${name}`} onClick={() => setDraft(write(draft, path, undefined))} />
      <TextField
        label="Rows, as CSV"
        path={isRecord(table) ? [...path, "text"] : path}
        codec={CSV}
        empty=""
        placeholder={"0, 20\n60, 35"}
        hint={
          <>
            Call it as <code>{name}(t)</code>, or of anything else. It is linear between rows.
          </>
        }
        rows={3}
        wide
      />
      <Form.Provider value={{ ...form, draft: spelledOut }}>
        <TextField
          label="Columns"
          path={[...path, "columns"]}
          codec={LIST}
          placeholder="two headings or numbers"
        />
        <SelectField
          label="Decimal mark"
          path={[...path, "decimal"]}
          options={{ "": "As the text suggests", ".": "Point", ",": "Comma" }}
        />
      </Form.Provider>
    </fieldset>
  );
}

/** Measured data, pasted or from files that are chosen or dropped. */
export function Tables(): JSX.Element {
  const { draft, setDraft } = useContext(Form);
  const picker = useRef<HTMLInputElement>(null);
  const [failure, setFailure] = useState<Error>();
  const add = (files: FileList | null | undefined): void => {
    setFailure(undefined);
    Promise.all([...(files ?? [])].map(async (file) => [nameOf(file), await textOf(file)])).then(
      (tables) => setDraft(tables.reduce((next, [stem, text]) => withTable(next, stem, text), draft)),
      setFailure,
    );
  };
  const drop = (event: DragEvent): void => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    add(event.dataTransfer.files);
  };
  return (
    <fieldset
      class="grid wide"
      aria-label="Tables"
      onDragOver={(event) => event.preventDefault()}
      onDrop={drop}
    >
      {keysAt(draft, TABLES).map((name, i) => (
        <Table key={i} name={name} />
      ))}
      <p class="drop wide hint">
        Measured data? Drop a CSV file here,
        <button type="button" class="quiet" onClick={() => picker.current?.click()}>
          choose one
        </button>
        or
        <button type="button" class="quiet" onClick={() => setDraft(withTable(draft, "data", ""))}>
          paste a table
        </button>
        <input
          ref={picker}
          type="file"
          aria-label="CSV file"
          hidden
          multiple
          onChange={({ currentTarget }) => {
            add(currentTarget.files);
            currentTarget.value = "";
          }}
        />
      </p>
      {failure && <p class="issue wide">The file could not be read: {failure.message}</p>}
    </fieldset>
  );
}
