import { type ComponentChildren, createContext, type JSX } from "preact";
import { useContext, useId, useState } from "preact/hooks";
import type { SpecIssue } from "../../src/spec/errors.js";
import type { Spec } from "../../src/spec/schema.js";
import { type Codec, TEXT } from "./codecs.js";
import { type Draft, type Path, read, write } from "./draft.js";

export interface FormState {
  draft: Draft;
  setDraft: (draft: Draft) => void;
  issues: SpecIssue[];
  /** The last valid spec, whose defaults show in the fields that are empty. */
  filled?: Spec;
}

export const Form = createContext<FormState>({ draft: {}, setDraft: () => {}, issues: [] });

export function isUnder(issue: SpecIssue, pointer: string): boolean {
  return `${issue.pointer}/`.startsWith(`${pointer}/`);
}

/** The expression around the column, with that character marked. */
function Excerpt({ text, column }: { text: string; column: number }): JSX.Element {
  const signs = [...text];
  const from = Math.max(0, column - 25);
  return (
    <code class="excerpt">
      {from > 0 && "…"}
      {signs.slice(from, column - 1).join("")}
      <mark>{signs[column - 1] ?? " "}</mark>
      {signs.slice(column, column + 24).join("")}
      {signs.length > column + 24 && "…"}
    </code>
  );
}

export function Issue({
  issue,
  draft,
  prefix,
}: {
  issue: SpecIssue;
  draft: Draft;
  prefix?: string;
}): JSX.Element {
  const text = read(draft, issue.pointer.split("/").slice(1));
  return (
    <p class="issue">
      {prefix && <code>{prefix}: </code>}
      {issue.detail[0]?.toUpperCase() + issue.detail.slice(1)}
      {issue.column !== undefined && typeof text === "string" && (
        <Excerpt text={text} column={issue.column} />
      )}
    </p>
  );
}

interface FieldProps {
  label: string;
  path: Path;
  hint?: ComponentChildren;
  wide?: boolean;
}

type ControlProps = Record<"id" | "aria-describedby" | "data-pointer", string> & { "aria-invalid": boolean };

/** A label, a control, and below them the service's objections or else a hint. */
function Field({
  label,
  path,
  hint,
  wide,
  control,
}: FieldProps & { control: (props: ControlProps) => JSX.Element }): JSX.Element {
  const { draft, issues } = useContext(Form);
  const id = useId();
  const pointer = `/${path.join("/")}`;
  const own = issues.filter((issue) => isUnder(issue, pointer));
  return (
    <div class={wide ? "field wide" : "field"}>
      <label for={id}>{label}</label>
      {control({
        id,
        "aria-describedby": `${id}-help`,
        "aria-invalid": own.length > 0,
        "data-pointer": pointer,
      })}
      <div id={`${id}-help`} aria-live="polite">
        {own.map((issue) => {
          const part = issue.pointer
            .slice(pointer.length + 1)
            .replace(/\b\d+\b/, (index) => `entry ${Number(index) + 1}`);
          return <Issue key={issue.pointer + issue.detail} issue={issue} draft={draft} prefix={part} />;
        })}
        {hint && <p class="hint">{hint}</p>}
      </div>
    </div>
  );
}

interface TextProps extends FieldProps {
  codec?: Codec;
  placeholder?: string;
  /** What an empty field stands for, where the key must stay. */
  empty?: unknown;
  prose?: boolean;
}

export function TextField({ codec = TEXT, placeholder, empty, prose, ...field }: TextProps): JSX.Element {
  const { draft, setDraft, filled } = useContext(Form);
  const [typed, setTyped] = useState<string>();
  const value = read(draft, field.path);
  const parse = (text: string): unknown => (text.trim() === "" ? empty : codec.parse(text));
  // What was typed stays as typed for as long as it means what the draft holds.
  const text =
    typed !== undefined && JSON.stringify(parse(typed)) === JSON.stringify(value)
      ? typed
      : codec.format(value);
  const onInput = (input: string): void => {
    setTyped(input);
    setDraft(write(draft, field.path, parse(input)));
  };
  return (
    <Field
      {...field}
      control={(props) => (
        <input
          {...props}
          type="text"
          class={prose ? undefined : "code"}
          value={text}
          placeholder={placeholder ?? codec.format(read(filled, field.path))}
          onInput={(event) => onInput(event.currentTarget.value)}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
        />
      )}
    />
  );
}

interface SelectProps extends FieldProps {
  /** By value. The empty one leaves the key out. */
  options: Record<string, string>;
  onChange?: (value: string) => void;
}

export function SelectField({ options, onChange, ...field }: SelectProps): JSX.Element {
  const { draft, setDraft, filled } = useContext(Form);
  const value = String(read(draft, field.path) ?? "");
  const fallback = value === "" && options[String(read(filled, field.path))];
  const shown = { "": fallback ? `${fallback} (default)` : "Default", ...options };
  const change =
    onChange ?? ((chosen: string): void => setDraft(write(draft, field.path, chosen || undefined)));
  return (
    <Field
      {...field}
      control={(props) => (
        <select {...props} value={value} onChange={(event) => change(event.currentTarget.value)}>
          {Object.entries({ ...shown, ...(value in shown ? {} : { [value]: value }) }).map(
            ([option, text]) => (
              <option key={option} value={option}>
                {text}
              </option>
            ),
          )}
        </select>
      )}
    />
  );
}
