// A job's JSON holds its spec, which may be megabytes long.
import type { FastifyReply } from "fastify";
import { type Job, type JobStatus, jsonBeforeSpec } from "../jobs/job.js";
import { NO_JOB, type Services } from "./context.js";
import { Problem } from "./problem.js";

const JSON_TYPE = "application/json; charset=utf-8";
/** A page is read and sent in pieces of at most this many jobs, which end once they have this many bytes. */
const PIECE = { jobs: 25, bytes: 2 ** 19 };

export async function sendJob({ jobs, outbox }: Services, reply: FastifyReply, job: Job): Promise<void> {
  reply.type(JSON_TYPE);
  if (job.spec) return void reply.send(`${jsonBeforeSpec(job)}${job.spec}}`);
  const load = async (): Promise<Uint8Array> => {
    const spec = await jobs.spec(job);
    if (!spec) throw new Problem(404, NO_JOB);
    return spec;
  };
  await outbox.send(reply, `spec of ${job.summary.id}`, load, jsonBeforeSpec(job), "}");
}

/** A job that has gone or changed its status since it was listed is left out. */
export async function sendPage(
  { jobs, outbox }: Services,
  reply: FastifyReply,
  { ids, nextCursor }: { ids: string[]; nextCursor: string | null },
  status?: JobStatus,
): Promise<void> {
  reply.type(JSON_TYPE);
  let sent = { read: 0, items: 0 };
  let loaded = sent;
  const loadPiece = async (): Promise<Uint8Array> => {
    loaded = { ...sent };
    const parts: Uint8Array[] = sent.read === 0 ? [Buffer.from('{"items":[')] : [];
    const next = ids.slice(sent.read, sent.read + PIECE.jobs);
    for (const job of await Promise.all(next.map((id) => jobs.get(reply.request.owner, id)))) {
      loaded.read++;
      const spec = job && (!status || job.summary.status === status) && (await jobs.spec(job));
      if (!spec) continue;
      parts.push(Buffer.from(`${loaded.items++ ? "," : ""}${jsonBeforeSpec(job)}`), spec, Buffer.from("}"));
      if (parts.reduce((sum, part) => sum + part.length, 0) > PIECE.bytes) break;
    }
    if (loaded.read === ids.length) parts.push(Buffer.from(`],"nextCursor":${JSON.stringify(nextCursor)}}`));
    return Buffer.concat(parts);
  };
  do {
    await outbox.append(reply, loadPiece);
    sent = loaded;
  } while (sent.read < ids.length && !reply.raw.destroyed);
  reply.raw.end();
}
