import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { getJson, isActive, type Job, titleOf } from "../api.js";
import { useLoad, useTitle } from "../hooks.js";
import { Badge, Empty, Labels, Pending, When } from "../ui/states.js";

const JOB_STATUSES: Job["status"][] = ["queued", "running", "succeeded", "failed", "cancelled"];
const REFRESH_MS = 2000;

interface JobPage {
  items: Job[];
  nextCursor: string | null;
}

/** The first `count` pages, read afresh, so that jobs which come and go leave no gaps or doubles. */
async function loadPages(filters: URLSearchParams, count: number, signal: AbortSignal): Promise<JobPage> {
  const query = new URLSearchParams(filters);
  const items: Job[] = [];
  for (let read = 1; ; read++) {
    const page = await getJson<JobPage>(`jobs?${query}`, signal);
    items.push(...page.items);
    if (read === count || !page.nextCursor) return { items, nextCursor: page.nextCursor };
    query.set("cursor", page.nextCursor);
  }
}

function Filters({ query }: { query: URLSearchParams }): JSX.Element {
  const apply = (event: Event): void => {
    event.preventDefault();
    const given = [...new FormData(event.currentTarget as HTMLFormElement)].map(([key, value]) => [
      key,
      String(value)
        .trim()
        .replace(/\s*=\s*/, "="),
    ]);
    location.hash = `/jobs?${new URLSearchParams(given.filter(([, value]) => value))}`;
  };
  return (
    <form class="actions filters" onSubmit={apply} onChange={apply}>
      <select name="status" aria-label="Status" value={query.get("status") ?? ""}>
        <option value="">Any status</option>
        {JOB_STATUSES.map((status) => (
          <option key={status}>{status}</option>
        ))}
      </select>
      <input
        key={query.get("label")}
        name="label"
        type="search"
        aria-label="Label"
        placeholder="Label: key=value"
        autocapitalize="off"
        defaultValue={query.get("label") ?? ""}
      />
    </form>
  );
}

function Row({ job, chosen, toggle }: { job: Job; chosen: boolean; toggle: () => void }): JSX.Element {
  return (
    <li>
      <input
        type="checkbox"
        aria-label={`Compare ${titleOf(job)}`}
        checked={chosen}
        disabled={job.status !== "succeeded"}
        onChange={toggle}
      />
      <div class="title">
        <a href={`#/jobs/${job.id}`}>{titleOf(job)}</a> <Labels labels={job.labels} />
      </div>
      <span class="hint">
        <When time={job.createdAt} />
      </span>
      <span class="state">
        {job.status === "running" && <span class="hint">{Math.floor(100 * job.progress)}% </span>}
        <Badge status={job.verdict?.status ?? job.status} />
      </span>
    </li>
  );
}

export function JobList({ query }: { query: URLSearchParams }): JSX.Element {
  useTitle("Jobs");
  const [pages, setPages] = useState(1);
  const [chosen, setChosen] = useState<string[]>([]);
  const jobs = useLoad(String(query), (signal) => loadPages(query, pages, signal));
  useEffect(() => {
    const timer = jobs.value?.items.some(isActive) ? setTimeout(jobs.reload, REFRESH_MS * pages) : undefined;
    return () => clearTimeout(timer);
  }, [jobs.value]);

  const toggle = (id: string): void =>
    setChosen(chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]);
  const compare = (): void => {
    location.hash = `/compare?${new URLSearchParams(chosen.map((id) => ["job", id]))}`;
  };
  const more = (): void => {
    setPages(pages + 1);
    jobs.reload();
  };
  const { items = [], nextCursor } = jobs.value ?? {};
  return (
    <div class="stack">
      <div class="heading">
        <h1>Jobs</h1>
        <Filters query={query} />
      </div>
      {!jobs.value && <Pending of={jobs} />}
      {jobs.value && items.length === 0 && !nextCursor && (
        <Empty title={String(query) ? "No job matches these filters" : "No jobs yet"}>
          {String(query) ? <a href="#/jobs">Clear the filters</a> : <a href="#/">Solve a problem</a>}
        </Empty>
      )}
      {items.length > 0 && (
        <section class="card jobs">
          <div class="heading">
            <span class="hint">
              {chosen.length < 2
                ? "Tick two or more to lay them over one another."
                : `${chosen.length} chosen`}
            </span>
            <button type="button" class="primary" disabled={chosen.length < 2} onClick={compare}>
              Compare
            </button>
          </div>
          <ul>
            {items.map((job) => (
              <Row key={job.id} job={job} chosen={chosen.includes(job.id)} toggle={() => toggle(job.id)} />
            ))}
          </ul>
        </section>
      )}
      {nextCursor && (
        <button type="button" onClick={more}>
          Show older jobs
        </button>
      )}
    </div>
  );
}
