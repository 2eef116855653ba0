import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { request } from "../api.js";

interface ActionProps {
  action: () => Promise<unknown>;
  /** Shown for a moment once the action has ended. */
  done?: string;
  primary?: boolean;
  children: ComponentChildren;
}

/** A button that waits for its action, and says beside itself when that fails. */
export function Action({ action, done, primary, children }: ActionProps): JSX.Element {
  const [state, setState] = useState<"idle" | "busy" | "done" | Error>("idle");
  useEffect(() => {
    const timer = state === "done" ? setTimeout(() => setState("idle"), 1500) : undefined;
    return () => clearTimeout(timer);
  }, [state]);
  const start = (): void => {
    if (state === "busy") return;
    setState("busy");
    action().then(() => setState("done"), setState);
  };
  return (
    <>
      <button
        type="button"
        class={primary ? "primary" : undefined}
        aria-disabled={state === "busy"}
        aria-live="polite"
        onClick={start}
      >
        {state === "done" && done ? done : children}
      </button>
      {state instanceof Error && (
        <span class="issue" role="alert">
          {state.message}
        </span>
      )}
    </>
  );
}

async function copy(text: string): Promise<void> {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // A page on plain HTTP, other than localhost, has no clipboard API.
  const area = Object.assign(document.createElement("textarea"), { value: text, className: "unseen" });
  document.body.append(area);
  area.select();
  const copied = document.execCommand("copy");
  area.remove();
  if (!copied) throw new Error("The browser did not allow copying.");
}

export function Copy({ text, children }: { text: string; children: ComponentChildren }): JSX.Element {
  return (
    <Action action={() => copy(text)} done="Copied">
      {children}
    </Action>
  );
}

export function save(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A link cannot send the key, so the file is fetched first. */
export function Download({
  path,
  name,
  children,
}: {
  path: string;
  name: string;
  children: ComponentChildren;
}): JSX.Element {
  return <Action action={async () => save(await (await request(path)).blob(), name)}>{children}</Action>;
}

interface ChoiceProps<T> {
  label: string;
  options: [value: T, text: ComponentChildren][];
  value: T;
  onChange: (value: T) => void;
}

/** Tabs in looks, radio buttons in fact: the browser then does the keyboard's part. */
export function Choice<T extends string | number>({
  label,
  options,
  value,
  onChange,
}: ChoiceProps<T>): JSX.Element {
  return (
    <fieldset class="choice" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input
            type="radio"
            name={label}
            value={option}
            checked={option === value}
            onChange={() => onChange(option)}
          />
          {text}
        </label>
      ))}
    </fieldset>
  );
}
