import { createHash, timingSafeEqual } from "node:crypto";
import rateLimit from "@fastify/rate-limit";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { isLoopback } from "./loopback.js";
import { Problem } from "./problem.js";

declare module "fastify" {
  interface FastifyRequest {
    /** Whose jobs the request may see: a digest of its key, never the key. */
    owner: string;
  }
}

export interface AccessSettings {
  apiKeys: string[];
  /** With no keys: serve others than this machine. */
  allowAnonymous: boolean;
  /** Requests a minute, for each key or else each address. 0 is no limit. */
  rateLimit: number;
  /** Other web sites whose pages may call the API, or "*" for any. */
  corsOrigins: string[];
}

const ANONYMOUS = "anonymous";

const sha256 = (text: string): Buffer => createHash("sha256").update(text).digest();

function ownerOf(request: FastifyRequest, digests: Buffer[]): string {
  const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1];
  const offered = sha256(token ?? "");
  // Digests have one length, and every one is compared, so the time tells nothing.
  const matches = digests.filter((digest) => timingSafeEqual(digest, offered));
  if (matches.length > 0) return offered.toString("hex", 0, 12);
  const detail = token ? "This API key is not known" : "Send an API key: Authorization: Bearer KEY";
  throw new Problem(401, detail, { headers: { "www-authenticate": "Bearer" } });
}

function isFromAnotherSite({ headers }: FastifyRequest): boolean {
  const site = headers["sec-fetch-site"];
  if (site) return site !== "same-origin" && site !== "none";
  const { origin, host } = headers;
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
}

/** The headers of ours that a page on another site may read. */
const EXPOSED_HEADERS = [
  ...["content-disposition", "idempotent-replayed", "location", "preference-applied", "retry-after"],
  ...["www-authenticate", "x-ratelimit-limit", "x-ratelimit-remaining", "x-ratelimit-reset"],
];

/** For every route, and before any refusal, so that such a page can read those too. */
export async function allowOrigins(app: FastifyInstance, { corsOrigins }: AccessSettings): Promise<void> {
  if (corsOrigins.length === 0) return;
  await app.register(import("@fastify/cors"), {
    origin: corsOrigins,
    methods: ["GET", "HEAD", "POST", "DELETE"],
    exposedHeaders: EXPOSED_HEADERS,
    maxAge: 3600,
  });
}

/** For every route. A page that points its own name at 127.0.0.1 still sends that name as the Host. */
export function keepToLoopback(app: FastifyInstance, { apiKeys, allowAnonymous }: AccessSettings): void {
  if (apiKeys.length > 0 || allowAnonymous) return;
  app.addHook("onRequest", async ({ hostname, headers: { host = "" } }) => {
    // `hostname` may come from X-Forwarded-Host, which such a page can set.
    if (isLoopback(hostname) && isLoopback(host.replace(/:\d*$/, ""))) return;
    throw new Problem(
      403,
      "With no API_KEYS, only localhost is served. Set API_KEYS, or ALLOW_ANONYMOUS=true",
    );
  });
}

/** For the routes under /v1. */
export async function controlAccess(app: FastifyInstance, settings: AccessSettings): Promise<void> {
  const digests = settings.apiKeys.map(sha256);
  const isAllowed = (origin?: string): boolean =>
    settings.corsOrigins.some((allowed) => allowed === "*" || allowed === origin);
  app.decorateRequest("owner", ANONYMOUS);
  app.addHook("onRequest", async (request) => {
    if (digests.length > 0) request.owner = ownerOf(request, digests);
    else if (isFromAnotherSite(request) && !isAllowed(request.headers.origin)) {
      throw new Problem(403, "Requests from other web sites are refused, unless CORS_ORIGINS lists them");
    }
  });
  if (settings.rateLimit === 0) return;
  await app.register(rateLimit, { global: false });
  app.addHook(
    "onRequest",
    app.rateLimit({
      max: settings.rateLimit,
      timeWindow: 60_000,
      keyGenerator: ({ owner, ip }) => (owner === ANONYMOUS ? ip : owner),
      errorResponseBuilder: (_request, { max }) =>
        new Problem(429, `Over ${max} requests a minute, the limit set by MAX_REQUESTS_PER_MINUTE`),
    }),
  );
}
