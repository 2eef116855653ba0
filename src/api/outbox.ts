// A reply stays in memory until its client has taken it. This bounds how much, and for how long.
import type { FastifyReply } from "fastify";
import { Account, type Load, SMALL_BYTES } from "./account.js";
import { whileConnected } from "./signals.js";

/** A client that takes nothing for this long gives way to one of the same key that waits. */
const GIVE_WAY_MS = 3000;
const TICK_MS = 250;

export class Outbox {
  private readonly accounts = new Map<string, Account>();

  /** A client that takes nothing for `stallSeconds` is cut off. */
  constructor(private readonly stallSeconds: number) {}

  /** Replies with what `load` gives. Requests of one key that give the same `name` share it. */
  async send(reply: FastifyReply, name: string | symbol, load: Load, before = "", after = ""): Promise<void> {
    await this.lend(reply, name, load, async (bytes) => {
      const parts = [Buffer.from(before), bytes, Buffer.from(after)];
      const length = parts.reduce((sum, part) => sum + part.length, 0);
      if (length <= SMALL_BYTES) return void reply.send(Buffer.concat(parts));
      reply.header("content-length", length);
      for (const part of parts) await this.write(reply, part);
      reply.raw.end();
    });
  }

  /** Adds to a reply whose length is not known. The caller ends it with `reply.raw.end`. */
  async append(reply: FastifyReply, load: Load): Promise<void> {
    await this.lend(reply, Symbol(), load, (bytes) => this.write(reply, bytes)).catch((error) => {
      // It is too late for a status, and a reply that was cut short must not look whole.
      if (!reply.raw.headersSent) throw error;
      if (!reply.raw.destroyed) reply.log.warn({ err: error }, "A reply was cut short");
      reply.raw.destroy();
    });
  }

  private lend(
    reply: FastifyReply,
    name: unknown,
    load: Load,
    use: (bytes: Uint8Array) => Promise<void>,
  ): Promise<void> {
    const { owner, routeOptions } = reply.request;
    const account = this.accounts.get(owner) ?? new Account();
    this.accounts.set(owner, account);
    return account.lend(name, `${routeOptions.url}`, load, whileConnected(reply), use);
  }

  private async write(reply: FastifyReply, bytes: Uint8Array): Promise<void> {
    const { raw, request } = reply;
    if (!raw.headersSent) reply.hijack().raw.writeHead(reply.statusCode, reply.getHeaders() as never);
    let stalledMs = 0;
    let resume = (): void => {};
    const watchdog = setInterval(() => {
      stalledMs += TICK_MS;
      const othersWait = this.accounts.get(request.owner)?.isCrowded;
      if (stalledMs >= 1000 * this.stallSeconds || (othersWait && stalledMs >= GIVE_WAY_MS)) raw.destroy();
      if (raw.destroyed) resume();
    }, TICK_MS);
    for (let at = 0; at < bytes.length && !raw.destroyed; at += SMALL_BYTES, stalledMs = 0) {
      await new Promise<void>((resolve) => {
        resume = resolve;
        // A write that goes through at once would otherwise give no other request a turn.
        const next = at + SMALL_BYTES < bytes.length ? () => setImmediate(resolve) : () => resolve();
        raw.write(bytes.subarray(at, at + SMALL_BYTES), next);
      });
    }
    clearInterval(watchdog);
  }
}
