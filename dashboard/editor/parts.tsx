import type { ComponentChildren, JSX } from "preact";
import { useContext, useLayoutEffect, useRef } from "preact/hooks";
import { Form } from "./fields.js";

interface FoldProps {
  title: string;
  /** What it holds, in a few words. */
  state: string;
  children: ComponentChildren;
}

/** A card that stays shut until it is opened, or the service objects to something in it. */
export function Fold({ title, state, children }: FoldProps): JSX.Element {
  const { issues } = useContext(Form);
  const details = useRef<HTMLDetailsElement>(null);
  useLayoutEffect(() => {
    if (details.current?.querySelector("[aria-invalid=true]")) details.current.open = true;
  }, [issues]);
  return (
    <details ref={details} class="card">
      <summary>
        {title} <span class="hint">{state}</span>
      </summary>
      <div class="grid">{children}</div>
    </details>
  );
}

export function Examples({ of }: { of: string[] }): JSX.Element {
  return (
    <>
      {of.map((example, i) => (
        <span key={example}>
          {i > 0 && " "}
          <code>{example}</code>
        </span>
      ))}
    </>
  );
}

export function Remove({ what, onClick }: { what: string; onClick: () => void }): JSX.Element {
  return (
    <button type="button" class="quiet remove" aria-label={`Remove ${what}`} onClick={onClick}>
      Remove
    </button>
  );
}
