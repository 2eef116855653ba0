import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { Submission } from "../jobs/service.js";
import { Turns } from "../jobs/turns.js";
import { whileConnected } from "./signals.js";

declare module "fastify" {
  interface FastifyRequest {
    /** The Content-Type as it was sent. */
    declaredType?: string;
    /** Lets the key's next large body in, before the reply is over. */
    dropBody?: () => void;
  }
}

const SMALL_BYTES = 2 ** 16;
/** Of one key, in memory at once. The rest stay with their senders until it is their turn. */
const MOST_LARGE_BODIES = 8;

/** Every body is taken as bytes, for a thread to read. */
export function takeBodies(app: FastifyInstance): void {
  const large = new Turns(Infinity, MOST_LARGE_BODIES);
  app.decorateRequest("declaredType").decorateRequest("dropBody");
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  app.addHook("preParsing", async (request, reply) => {
    const { headers } = request.raw;
    // Fastify would refuse a type that is not well formed, such as "json".
    request.declaredType = headers["content-type"];
    headers["content-type"] &&= "application/octet-stream";
    if (!headers["transfer-encoding"] && !(Number(headers["content-length"]) > SMALL_BYTES)) return;
    request.dropBody = await large.take(request.owner, whileConnected(reply));
    if (reply.raw.destroyed) request.dropBody();
    else reply.raw.once("close", request.dropBody);
  });
}

export function submissionOf(request: FastifyRequest, reply: FastifyReply): Submission {
  const { body, owner, declaredType } = request;
  const bytes = body instanceof Uint8Array ? body : new Uint8Array();
  return { owner, bytes, contentType: declaredType, signal: whileConnected(reply) };
}
