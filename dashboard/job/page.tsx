import type { JSX } from "preact";
import { ApiError, curlCommand, isActive, type Job, jobPath, request, titleOf, validate } from "../api.js";
import { BY_UNKNOWN, PARAMETERS } from "../editor/codecs.js";
import { saveText, toText, withEvenTimes } from "../editor/draft.js";
import { useLoad, useTitle } from "../hooks.js";
import { Action, Copy } from "../ui/buttons.js";
import { Empty, Labels, Pending, When } from "../ui/states.js";
import { Tex } from "../ui/tex.js";
import { Outcome } from "./outcome.js";
import { useJob } from "./use-job.js";

function summaryOf({ parameters, coordinates, domain, endTime }: Job["spec"]["problem"]): string {
  const intervals = Object.entries({ ...domain, t: [0, endTime] }).map(
    ([name, ends]) => `${name} in [${ends.join(", ")}]`,
  );
  return [PARAMETERS.format(parameters), ...intervals, coordinates !== "cartesian" && coordinates]
    .filter(Boolean)
    .join(", ");
}

function Header({ job }: { job: Job }): JSX.Element {
  const { problem } = job.spec;
  // Typesetting needs the problem alone. Should the service refuse it now, the text will do.
  const typeset = useLoad(job.id, (signal) => validate(JSON.stringify({ problem }), signal));
  const edit = async (): Promise<void> => {
    // The copy would call the same receiver, without the secret that the job no longer shows.
    saveText(toText(withEvenTimes({ ...job.spec, webhook: undefined })));
    location.hash = "/";
  };
  const remove = async (): Promise<void> => {
    if (!confirm("Delete this job and its results?")) return;
    await request(jobPath(job.id), { method: "DELETE" });
    location.hash = "/jobs";
  };
  return (
    <div class="heading top">
      <div class="title">
        {job.name && <h1>{job.name}</h1>}
        {!job.name && <h1 class="unseen">Job {job.id}</h1>}
        <div class={job.name ? "formula" : "formula large"}>
          {typeset.value ? (
            <Tex
              tex={typeset.value.latex.equation + (problem.manufacture ? "\\quad + \\text{forcing}" : "")}
            />
          ) : (
            <code>{[problem.equation].flat().join("; ")}</code>
          )}
          <span class="hint given">
            {summaryOf(problem)}
            {problem.manufacture && `; forcing derived from ${BY_UNKNOWN.format(problem.exact)}`}
          </span>
        </div>
        <p class="hint">
          <When time={job.createdAt} />
          {job.expiresAt && (
            <>
              {" · kept until "}
              <When time={job.expiresAt} />
            </>
          )}{" "}
          <Labels labels={job.labels} />
        </p>
      </div>
      <div class="actions">
        <Action action={edit}>Edit a copy</Action>
        <Copy text={location.href}>Copy link</Copy>
        <Copy text={curlCommand(JSON.stringify(job.spec))}>Copy as curl</Copy>
        {!isActive(job) && <Action action={remove}>Delete</Action>}
      </div>
    </div>
  );
}

function Progress({ job, offline, reload }: { job: Job; offline: boolean; reload: () => void }): JSX.Element {
  const queued = job.status === "queued";
  const cancel = (): Promise<Response> =>
    request(jobPath(job.id, "/cancel"), { method: "POST" }).finally(reload);
  return (
    <section class="card stack">
      <div class="heading">
        <h2>{queued ? "Waiting for a worker" : `Running, ${Math.floor(100 * job.progress)}%`}</h2>
        <Action action={cancel}>Cancel</Action>
      </div>
      <progress value={job.progress} aria-label="Progress" />
      <p class={offline ? "issue" : "hint"} role="status">
        {offline ? "The service does not answer. Trying again…" : "You can leave this page; the job goes on."}
      </p>
    </section>
  );
}

export function JobPage({ id }: { id: string }): JSX.Element {
  const loaded = useJob(id);
  const { value: job, error } = loaded;
  useTitle(job ? titleOf(job) : "Job");
  if (error instanceof ApiError && error.status === 404) {
    return (
      <Empty title="There is no such job">
        <p>It may have expired or been deleted, or it belongs to another API key.</p>
        <a href="#/jobs">See all jobs</a>
      </Empty>
    );
  }
  if (!job) return <Pending of={loaded} />;
  return (
    <div class="stack">
      <Header job={job} />
      {isActive(job) && <Progress job={job} offline={loaded.offline} reload={loaded.reload} />}
      {job.status === "succeeded" && <Outcome job={job} />}
      {(job.status === "failed" || job.status === "cancelled") && (
        <section class={`card verdict ${job.status}`} role="alert">
          <h2>{job.status === "failed" ? "The job failed" : "The job was cancelled"}</h2>
          <p>{job.error?.message ?? "It has no result. Edit a copy to run it again."}</p>
        </section>
      )}
      <details class="card">
        <summary>The spec, with its defaults</summary>
        <pre class="scroll">{toText(job.spec)}</pre>
      </details>
    </div>
  );
}
