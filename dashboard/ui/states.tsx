import type { ComponentChildren, JSX } from "preact";
import type { Loaded } from "../hooks.js";

export function Empty({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="card empty">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Failure({ error, retry }: { error: Error; retry?: () => void }): JSX.Element {
  return (
    <div class="notice fail" role="alert">
      <p>{error.message}</p>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** What stands in for a value that is loading, or failed to. */
export function Pending({ of }: { of: Loaded<unknown> }): JSX.Element {
  if (of.error) return <Failure error={of.error} retry={of.reload} />;
  return (
    <p class="loading" role="status">
      Loading…
    </p>
  );
}

/** A verdict or a job's status. The word carries the meaning; the colour repeats it. */
export function Badge({ status }: { status: string }): JSX.Element {
  return <span class={`badge ${status}`}>{status}</span>;
}

export function Labels({ labels = {} }: { labels?: Record<string, string> }): JSX.Element {
  return (
    <>
      {Object.entries(labels).map(([key, value]) => (
        <a key={key} class="tag" href={`#/jobs?${new URLSearchParams({ label: `${key}=${value}` })}`}>
          {key}={value}
        </a>
      ))}
    </>
  );
}

export function When({ time }: { time: string }): JSX.Element {
  return (
    <time dateTime={time}>
      {new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
    </time>
  );
}
