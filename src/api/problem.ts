import { STATUS_CODES } from "node:http";
import type { FastifyError, FastifyInstance, FastifyReply } from "fastify";
import { z } from "zod";
import { NoSuchOutput } from "../jobs/artifacts.js";
import { IdempotencyConflict, QueueFull, ThreadTimeout, Unavailable } from "../jobs/errors.js";
import { SpecError, type SpecIssue, specIssueSchema, UnreadableSpec } from "../spec/errors.js";

const PROBLEM_JSON = "application/problem+json";

const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    errors: z.array(specIssueSchema).optional().describe("For a spec that is wrong or past a limit"),
  })
  .meta({ id: "Problem" });

/** An error that is answered as RFC 9457 problem details. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly extra: { errors?: SpecIssue[]; headers?: Record<string, string | number> } = {},
  ) {
    super(detail);
  }
}

/** For a route's response schema. */
export function problems(descriptions: Record<number | string, string>): Record<string, object> {
  const content = { [PROBLEM_JSON]: { schema: problemSchema } };
  const all = {
    ...descriptions,
    default: "401 no valid key, 429 past a limit, 503 the store is down or full",
  };
  return Object.fromEntries(
    Object.entries(all).map(([status, description]) => [status, { description, content }]),
  );
}

function explain(error: FastifyError, bodyLimit?: number): Problem | undefined {
  const { message, statusCode = 500 } = error;
  if (error instanceof Problem) return error;
  if (error instanceof SpecError) return new Problem(422, message, { errors: error.errors });
  if (error instanceof UnreadableSpec) return new Problem(400, message);
  if (error instanceof NoSuchOutput) return new Problem(404, message);
  if (error instanceof IdempotencyConflict) {
    return new Problem(422, message, { errors: [{ pointer: "", detail: message }] });
  }
  if (error instanceof QueueFull) return new Problem(429, message, { headers: { "retry-after": 5 } });
  if (error instanceof Unavailable || error instanceof ThreadTimeout) {
    return new Problem(503, message, { headers: { "retry-after": 2 } });
  }
  if (statusCode === 413)
    return new Problem(413, `The body is over ${bodyLimit} bytes, the limit set by MAX_BODY_BYTES`);
  return statusCode >= 400 && statusCode < 500 ? new Problem(statusCode, message) : undefined;
}

export function sendProblem(reply: FastifyReply, { status, message, extra }: Problem): void {
  const body = {
    type: "about:blank",
    title: STATUS_CODES[status],
    status,
    detail: message,
    errors: extra.errors,
  };
  reply
    .code(status)
    .headers(extra.headers ?? {})
    .removeHeader("content-disposition")
    .type(PROBLEM_JSON)
    .send(JSON.stringify(body));
}

export function answerErrorsAsProblems(app: FastifyInstance): void {
  app.setErrorHandler((err: FastifyError, request, reply) => {
    const problem = explain(err, app.initialConfig.bodyLimit);
    if (!problem) request.log.error({ err, route: request.routeOptions.url }, "A request failed");
    sendProblem(reply, problem ?? new Problem(500, "A fault in vsbdf2. The service's log has the details"));
  });
  app.setNotFoundHandler(({ method, url }, reply) => {
    sendProblem(
      reply,
      new Problem(404, `No route is ${method} ${url.split("?")[0]}. They are listed at /docs`),
    );
  });
}
