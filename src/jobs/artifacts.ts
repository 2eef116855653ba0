import type { FieldFormat } from "../report/field.js";
import { spread } from "../report/format.js";
import { PLOT_NEEDS, type PlotName } from "../report/plot-names.js";
import type { TableFormat } from "../report/table.js";
import type { Job } from "./job.js";
import { DATA, type Finest } from "./store/format.js";
import type { JobStore } from "./store/job-store.js";
import type { CallOptions } from "./threads/pool.js";
import type { Renderers } from "./threads/pools.js";

const turnOf = ({ owner }: Job): CallOptions => ({ owner, timeoutMs: 120_000 });
/** Of the output times, for a picture or a film. */
const MOST_FRAMES = 201;

export class NoSuchOutput extends Error {
  override readonly name = "NoSuchOutput";
}

/** An error keeps only its name on the way from a thread. */
function refuseUnknown(error: Error): never {
  throw error.name === "NoSuchUnknown" ? new NoSuchOutput(error.message) : error;
}

/** What a job that succeeded has left, in the forms that users ask for. */
export class Artifacts {
  constructor(
    private readonly store: JobStore,
    private readonly renderers: Renderers,
  ) {}

  async result(job: Job, format: "json" | TableFormat): Promise<Uint8Array> {
    const result = await this.read(job, DATA.result, "result");
    if (format === "json") return result;
    const [field] = format.endsWith("csv")
      ? []
      : await this.fields(job, await this.answerScheme(job, result), 1);
    return this.renderers.call("table", { result, format, spec: await this.spec(job), field }, turnOf(job));
  }

  async history(job: Job, scheme: number, run: number): Promise<Uint8Array> {
    const dropped = Number(await this.store.read(job.summary.id, DATA.dropped(scheme)));
    const history = await this.read(
      job,
      DATA.history(scheme, dropped + run),
      `run ${run} of scheme ${scheme}`,
    );
    return this.renderers.call("history", history, turnOf(job));
  }

  /** `time` may be rounded to six digits. By default it is the end. */
  async solution(
    job: Job,
    scheme: number,
    { time, unknown, format }: { time?: number; unknown?: string; format: FieldFormat },
  ): Promise<Uint8Array> {
    const { times } = await this.finest(job, scheme);
    const wanted = time ?? times[times.length - 1];
    const gaps = times.map((t) => Math.abs(t - wanted));
    const index = gaps.indexOf(Math.min(...gaps));
    if (gaps[index] > 1e-5 * times[index]) {
      const kept = `${times.slice(0, 20).join(", ")}${times.length > 20 ? ", ..." : ""}`;
      throw new NoSuchOutput(`No field was kept at t = ${wanted}, only at ${kept}. Add it to output.times`);
    }
    const field = await this.read(job, DATA.field(scheme, index), "field");
    return this.renderers.call("field", { field, unknown, format }, turnOf(job)).catch(refuseUnknown);
  }

  async film(job: Job, scheme: number, unknown?: string): Promise<Uint8Array> {
    const fields = await this.fields(job, scheme, MOST_FRAMES);
    return this.renderers.call("film", { fields, unknown }, turnOf(job)).catch(refuseUnknown);
  }

  async plot(job: Job, name: PlotName, unknown?: string): Promise<Uint8Array> {
    const result = await this.read(job, DATA.result, "result");
    const histories: Uint8Array[] = [];
    const fields: Uint8Array[][] = [];
    const shown = PLOT_NEEDS[name] === "fields" ? await this.answerScheme(job, result) : undefined;
    for (let scheme = 0; PLOT_NEEDS[name] !== "result"; scheme++) {
      const finest = await this.store.read(job.summary.id, DATA.finest(scheme));
      if (!finest) break;
      const { level }: Finest = JSON.parse(finest.toString());
      if (shown === undefined) histories.push(await this.read(job, DATA.history(scheme, level), "history"));
      else fields.push(await this.fields(job, scheme, scheme === shown ? MOST_FRAMES : 1));
    }
    const input = { name, unknown, spec: await this.spec(job), result, histories, fields };
    return this.renderers.call("plot", input, turnOf(job)).catch(refuseUnknown);
  }

  /** A result can take long to parse, so a thread does that, on a copy. */
  private answerScheme(job: Job, result: Uint8Array): Promise<number> {
    return this.renderers.call("answerScheme", new Uint8Array(result), turnOf(job));
  }

  /** At most `count` of a scheme's fields, spread over its output times. The last is at the end time. */
  private async fields(job: Job, scheme: number, count: number): Promise<Uint8Array[]> {
    const { times } = await this.finest(job, scheme);
    const fields: Uint8Array[] = [];
    // One at a time, so that Redis can answer others in between.
    for (const index of spread([...times.keys()], count)) {
      fields.push(await this.read(job, DATA.field(scheme, index), "field"));
    }
    return fields;
  }

  private async spec({ spec, summary }: Job): Promise<string> {
    const text = spec ?? (await this.store.spec(summary.id))?.toString();
    if (!text) throw new NoSuchOutput("The job has just been removed");
    return text;
  }

  private async finest(job: Job, scheme: number): Promise<Finest> {
    return JSON.parse((await this.read(job, DATA.finest(scheme), `scheme ${scheme}`)).toString());
  }

  private async read(job: Job, field: string, what: string): Promise<Buffer> {
    const bytes = await this.store.read(job.summary.id, field);
    if (!bytes) throw new NoSuchOutput(`The job has no ${what}. Schemes and runs are counted from 0`);
    // Out of the parser's larger buffer and into one of its own, which can move to a thread.
    return Buffer.from(new Uint8Array(bytes).buffer);
  }
}
