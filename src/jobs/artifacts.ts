import type { FieldFormat } from "../report/field.js";
import { PLOT_NEEDS, type PlotName } from "../report/plot-names.js";
import type { TableFormat } from "../report/table.js";
import type { Job } from "./job.js";
import { DATA, type Finest } from "./store/format.js";
import type { JobStore } from "./store/job-store.js";
import type { Renderers } from "./threads/pools.js";

const RENDER = { timeoutMs: 120_000 };

export class NoSuchOutput extends Error {
  override readonly name = "NoSuchOutput";
}

/** What a job that succeeded has left, in the forms that users ask for. */
export class Artifacts {
  constructor(
    private readonly store: JobStore,
    private readonly renderers: Renderers,
  ) {}

  async result(job: Job, format: "json" | TableFormat): Promise<Uint8Array> {
    const result = await this.read(job, DATA.result, "result");
    return format === "json" ? result : this.renderers.call("table", { result, format }, RENDER);
  }

  async history(job: Job, scheme: number, level: number): Promise<Uint8Array> {
    const history = await this.read(job, DATA.history(scheme, level), `run ${level} of scheme ${scheme}`);
    return this.renderers.call("history", history, RENDER);
  }

  /** `time` may be rounded to six digits. By default it is the end. */
  async solution(
    job: Job,
    scheme: number,
    time: number | undefined,
    format: FieldFormat,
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
    return this.renderers.call("field", { field, format }, RENDER);
  }

  async plot(job: Job, name: PlotName): Promise<Uint8Array> {
    const result = await this.read(job, DATA.result, "result");
    const histories: Uint8Array[] = [];
    const fields: Uint8Array[][] = [];
    for (let scheme = 0; PLOT_NEEDS[name] !== "result"; scheme++) {
      const finest = await this.store.read(job.summary.id, DATA.finest(scheme));
      if (!finest) break;
      const { level, times }: Finest = JSON.parse(finest.toString());
      if (PLOT_NEEDS[name] === "histories") {
        histories.push(await this.read(job, DATA.history(scheme, level), "history"));
      } else {
        // One at a time, so that Redis can answer others in between.
        fields[scheme] = [];
        for (const index of times.keys())
          fields[scheme].push(await this.read(job, DATA.field(scheme, index), "field"));
      }
    }
    return this.renderers.call("plot", { name, spec: job.spec, result, histories, fields }, RENDER);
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
