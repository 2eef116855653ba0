import type { JobSummary } from "../src/jobs/job.js";
import type { SpecIssue } from "../src/spec/errors.js";
import type { FullSpec } from "../src/spec/schema.js";
import type { Validation } from "../src/study/result.js";

export type Job = JobSummary & { spec: FullSpec };

/** `status` is 0 where no reply came. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly issues: SpecIssue[] = [],
  ) {
    super(message);
  }
}

const KEY = "vsbdf2.key";
/** Fired on `window` when the service wants a key, or another one. */
export const KEY_REFUSED = "vsbdf2:key-refused";

export function apiKey(): string {
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY) ?? "";
}

export function setApiKey(key: string, remember: boolean): void {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
  if (key) (remember ? localStorage : sessionStorage).setItem(KEY, key);
}

/** The service is where the page is, whatever the prefix, unless index.html names another place. */
export function serviceUrl(path: string): string {
  const base = document.querySelector<HTMLMetaElement>('meta[name="vsbdf2-api"]')?.content || ".";
  return new URL(`${base.replace(/\/$/, "")}/${path}`, location.href).href;
}

export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const headers = new Headers(init.body ? { "Content-Type": "application/json" } : {});
  if (apiKey()) headers.set("Authorization", `Bearer ${apiKey()}`);
  const response = await fetch(serviceUrl(`v1/${path}`), { ...init, headers }).catch(() => {
    throw new ApiError(0, "The service did not answer. Check that it is running and that you are online.");
  });
  if (response.ok) return response;
  if (response.status === 401) dispatchEvent(new Event(KEY_REFUSED));
  const problem = await response.json().catch(() => ({}));
  const message = problem.detail ?? problem.title ?? `The service answered with status ${response.status}.`;
  throw new ApiError(response.status, message, problem.errors);
}

export async function getJson<T>(path: string, signal?: AbortSignal): Promise<T> {
  return (await request(path, { signal })).json();
}

export async function validate(body: string, signal: AbortSignal): Promise<Validation> {
  return (await request("validate", { method: "POST", body, signal })).json();
}

/** Starts a job and goes to its page. */
export async function submit(body: string): Promise<void> {
  const job: Job = await (await request("jobs", { method: "POST", body })).json();
  location.hash = `/jobs/${job.id}`;
}

export function jobPath(id: string, rest = ""): string {
  return `jobs/${encodeURIComponent(id)}${rest}`;
}

export function plotPath(id: string, name: string, unknown?: string): string {
  return jobPath(id, `/plots/${name}.svg${unknown ? `?${new URLSearchParams({ unknown })}` : ""}`);
}

export function isActive({ status }: Job): boolean {
  return status === "queued" || status === "running";
}

export function titleOf(job: Job): string {
  return (
    job.name ||
    [job.spec.problem.equation]
      .flat()
      .join("; ")
      .replace(/(?<=^.{200}).+/su, "…")
  );
}

/** Reads a job's event stream to its end. EventSource cannot send a key. */
export async function readEvents(
  id: string,
  signal: AbortSignal,
  onEvent: (job: Partial<Job>) => void,
): Promise<void> {
  const { body } = await request(jobPath(id, "/events"), { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) if (line.startsWith("data:")) onEvent(JSON.parse(line.slice(5)));
  }
}

/** The key itself stays out, since commands get pasted into chats and tickets. */
export function curlCommand(body: string): string {
  const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  return [
    `curl ${quote(serviceUrl("v1/jobs"))}`,
    ...(apiKey() ? ['-H "Authorization: Bearer $API_KEY"'] : []),
    "-H 'Content-Type: application/json' -H 'Prefer: wait=30'",
    `--data-raw ${quote(body)}`,
  ].join(" \\\n  ");
}
