import { isIP } from "node:net";
import { availableParallelism } from "node:os";
import ipaddr from "ipaddr.js";
import type { ApiSettings } from "../api/app.js";
import { isLoopback } from "../api/loopback.js";
import type { ServiceSettings } from "../jobs/service.js";
import { AddressPolicy } from "../jobs/webhooks/address.js";
import { isSecret, SECRET_FORM } from "../jobs/webhooks/check.js";
import { DEFAULT_LIMITS, LIMIT_SETTINGS, type Limits } from "../spec/limits.js";

export type Role = "serve" | "api" | "worker";
type Environment = Record<string, string | undefined>;

export interface Settings extends ApiSettings, ServiceSettings {
  host: string;
  port: number;
  /** 0 is none. */
  healthPort: number;
  redisUrl?: string;
  dataDir: string;
  workerThreads: number;
  leaseSeconds: number;
  shutdownSeconds: number;
  logLevel: string;
}

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];
const RETRY_SECONDS = "5,30,120,600,1800,3600,7200,14400,28800,36000";
/** The longest that a timer can be set for. */
const TIMER_SECONDS = 2_000_000;
const CENTURY_SECONDS = 3.2e9;

/** An empty setting is an unset one, as Compose files write it. */
function text(env: Environment, name: string): string | undefined {
  return env[name]?.trim() || undefined;
}

function split(list = ""): string[] {
  return list.split(",").flatMap((item) => item.trim() || []);
}

function toNumber(name: string, given: string, least: number, most: number, whole = false): number {
  const value = Number(given);
  if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
  const range = most < Number.MAX_VALUE ? `from ${least} to ${most}` : `of at least ${least}`;
  throw new Error(`${name} must be a ${whole ? "whole " : ""}number ${range}, not "${given}"`);
}

function count(env: Environment, name: string, fallback: number, least = 1, most = Number.MAX_VALUE): number {
  return toNumber(name, text(env, name) ?? String(fallback), least, most, true);
}

function seconds(
  env: Environment,
  name: string,
  fallback: number,
  least = 0.01,
  most = TIMER_SECONDS,
): number {
  return toNumber(name, text(env, name) ?? String(fallback), least, most);
}

function choice(env: Environment, name: string, choices: string[], fallback: string): string {
  const value = text(env, name)?.toLowerCase() ?? fallback;
  if (!choices.includes(value))
    throw new Error(`${name} must be one of ${choices.join(", ")}, not "${value}"`);
  return value;
}

function readBasePath(given = ""): string {
  const path = `/${given}`.replace(/\/+/g, "/").replace(/\/$/, "");
  // A proxy may take the prefix off, so it must not be how one of our own paths starts.
  if (/^(\/\w[\w.~-]*)*$/.test(path) && !/^\/(v1|docs|healthz|readyz|metrics)(\/|$)/.test(path)) return path;
  throw new Error(`BASE_PATH must be a path such as /pde, and none of the service's own, not "${given}"`);
}

function readProxy(given: string): string {
  if (isIP(given) || ipaddr.isValidCIDR(given) || ["loopback", "linklocal", "uniquelocal"].includes(given))
    return given;
  throw new Error(`TRUST_PROXY must list the proxies' addresses or CIDR ranges, not "${given}"`);
}

function readOrigin(given: string): string {
  if (given === "*") return given;
  if (/^https?:\/\/[^/*]+\/?$/i.test(given) && URL.canParse(given)) return new URL(given).origin;
  throw new Error(`CORS_ORIGINS must list origins such as https://app.example, or be *, not "${given}"`);
}

export function readLimits(env: Environment): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const key of Object.keys(limits) as (keyof Limits)[])
    limits[key] = count(env, LIMIT_SETTINGS[key], limits[key]);
  return limits;
}

/** Throws an Error that names the setting, and never quotes a secret. */
export function readSettings(env: Environment, role: Role): Settings {
  const settings: Settings = {
    host: text(env, "HOST") ?? "127.0.0.1",
    port: count(env, "PORT", 3000, 0, 65_535),
    healthPort: count(env, "HEALTH_PORT", 0, 0, 65_535),
    basePath: readBasePath(text(env, "BASE_PATH")),
    trustedProxies: split(env.TRUST_PROXY).map(readProxy),
    corsOrigins: split(env.CORS_ORIGINS).map(readOrigin),
    sendTimeoutSeconds: seconds(env, "SEND_TIMEOUT_SECONDS", 30),
    redisUrl: text(env, "REDIS_URL"),
    dataDir: text(env, "DATA_DIR") ?? ".data",
    workerThreads: count(env, "WORKER_THREADS", availableParallelism(), 1, 1024),
    leaseSeconds: seconds(env, "LEASE_SECONDS", 10, 0.5),
    shutdownSeconds: seconds(env, "SHUTDOWN_SECONDS", 5, 0),
    logLevel: choice(env, "LOG_LEVEL", LOG_LEVELS, "info"),
    apiKeys: split(env.API_KEYS),
    allowAnonymous: ["true", "1"].includes(
      choice(env, "ALLOW_ANONYMOUS", ["true", "false", "1", "0"], "false"),
    ),
    rateLimit: count(env, "MAX_REQUESTS_PER_MINUTE", 300_000, 0),
    maxBodyBytes: count(env, "MAX_BODY_BYTES", 4 * 2 ** 20),
    maxQueuedJobs: count(env, "MAX_QUEUED_JOBS", 10_000),
    maxJobSeconds: seconds(env, "MAX_JOB_SECONDS", 3600, 0.01, CENTURY_SECONDS),
    maxCheckSeconds: seconds(env, "MAX_CHECK_SECONDS", 10),
    retentionSeconds: seconds(env, "RETENTION_SECONDS", 7 * 86_400, 1, CENTURY_SECONDS),
    limits: readLimits(env),
    webhooks: {
      addresses: new AddressPolicy(split(env.WEBHOOK_ALLOW)),
      secret: text(env, "WEBHOOK_SECRET"),
      timeoutSeconds: seconds(env, "WEBHOOK_TIMEOUT_SECONDS", 15),
      retrySeconds: split(text(env, "WEBHOOK_RETRY_SECONDS") ?? RETRY_SECONDS).map((pause) =>
        toNumber("WEBHOOK_RETRY_SECONDS", pause, 0, TIMER_SECONDS),
      ),
    },
  };
  const { host, redisUrl, apiKeys, allowAnonymous, webhooks } = settings;
  if (webhooks.secret && !isSecret(webhooks.secret)) throw new Error(`WEBHOOK_SECRET must be ${SECRET_FORM}`);
  if (redisUrl && !(/^rediss?:\/\//.test(redisUrl) && URL.canParse(redisUrl))) {
    throw new Error("REDIS_URL must be a URL such as redis://127.0.0.1:6379, or rediss:// for TLS");
  }
  if (redisUrl && !/^\/?\d*\/?$/.test(new URL(redisUrl).pathname)) {
    throw new Error("REDIS_URL's path must be the number of a database, as in redis://127.0.0.1:6379/2");
  }
  if (settings.corsOrigins.includes("*") && apiKeys.length === 0 && !allowAnonymous) {
    throw new Error("CORS_ORIGINS=* would let any web site run jobs. Set API_KEYS, or ALLOW_ANONYMOUS=true");
  }
  if (!redisUrl && role !== "serve") {
    throw new Error(`"vsbdf2 ${role}" needs REDIS_URL. "vsbdf2 serve" starts a store of its own`);
  }
  if (role !== "worker" && apiKeys.length === 0 && !allowAnonymous && !isLoopback(host)) {
    throw new Error(
      `HOST=${host} would let anyone run jobs. Set API_KEYS, or ALLOW_ANONYMOUS=true if you mean that`,
    );
  }
  return settings;
}
