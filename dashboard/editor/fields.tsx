import { type ComponentChildren, createContext, type JSX } from "preact";
import { useContext, useId, useState } from "preact/hooks";
import type { SpecIssue } from "../../src/spec/errors.js";
import type { Spec } from "../../src/spec/schema.js";
import { type Codec, TEXT } from "./codecs.js";
import { type Draft, type Path, read, write } from "./draft.js";
import { Issue, isUnder, pointerOf } from "./issue.js";

export interface FormState {
  draft: Draft;
  setDraft: (draft: Draft) => void;
  issues: SpecIssue[];
  /** The last valid spec, whose defaults show in the fields that are empty. */
  filled?: Spec;
}

export const Form = createContext<FormState>({ draft: {}, setDraft: () => {}, issues: [] });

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
  const pointer = pointerOf(path);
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
  /** Makes it a box of at least so many lines, which grows with its text. */
  rows?: number;
}

const VERBATIM = { autocomplete: "off", autocapitalize: "off", spellcheck: false } as const;
const MOST_ROWS = 8;

export function TextField({
  codec = TEXT,
  placeholder,
  empty,
  prose,
  rows,
  ...field
}: TextProps): JSX.Element {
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
  const common = {
    ...VERBATIM,
    class: prose ? undefined : "code",
    value: text,
    placeholder: placeholder ?? codec.format(read(filled, field.path)),
    onInput: (event: { currentTarget: { value: string } }): void => onInput(event.currentTarget.value),
  };
  const height = Math.min(MOST_ROWS, Math.max(rows ?? 1, text.split("\n").length));
  return (
    <Field
      {...field}
      control={(props) =>
        rows ? (
          <textarea {...props} {...common} rows={height} />
        ) : (
          <input {...props} {...common} type="text" />
        )
      }
    />
  );
}

interface NameProps {
  label: string;
  name: string;
  taken: string[];
  onRename: (name: string) => void;
}

/** The key of a map. While the text is empty or another's name, the old name stands. */
export function NameField({ label, name, taken, onRename }: NameProps): JSX.Element {
  const id = useId();
  const [typed, setTyped] = useState<string>();
  const isFree = (text: string): boolean => text !== "" && (text === name || !taken.includes(text));
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...VERBATIM}
        id={id}
        type="text"
        class="code"
        value={typed ?? name}
        aria-invalid={!isFree(typed?.trim() ?? name)}
        onBlur={() => setTyped(undefined)}
        onInput={({ currentTarget: { value } }) => {
          setTyped(value);
          if (isFree(value.trim())) onRename(value.trim());
        }}
      />
    </div>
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
