import { decodeSpec } from "../../spec/decode.js";
import type { Limits } from "../../spec/limits.js";
import type { WebhookSpec } from "../../spec/schema.js";
import { describeStudy } from "../../study/describe.js";
import { planStudy } from "../../study/plan.js";
import type { Validation } from "../../study/result.js";
import { digest, type StoredPlan } from "../store/format.js";
import { answerCalls } from "./host.js";

export interface SpecBody {
  bytes: Uint8Array;
  contentType?: string;
}

export interface Planned {
  spec: string;
  name: string | null;
  labels: Record<string, string>;
  webhook?: WebhookSpec;
  plan: StoredPlan;
  /** The same for the same request, whatever its spacing and order of keys. */
  fingerprint: string;
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

type Input = SpecBody & { limits: Limits };

const handlers = {
  plan({ bytes, contentType, limits }: Input): Planned {
    const input = decodeSpec(bytes, contentType);
    const { spec, webhook, warnings, tasks } = planStudy(input, limits);
    return {
      spec: JSON.stringify(spec),
      name: spec.name ?? null,
      labels: spec.labels ?? {},
      webhook,
      plan: { tasks, warnings, limits },
      fingerprint: digest(JSON.stringify(input, sortKeys)),
    };
  },

  describe({ bytes, contentType, limits }: Input): { validation: Validation; webhook?: WebhookSpec } {
    const input = decodeSpec(bytes, contentType);
    const validation = describeStudy(input, limits);
    // Only a plan holds the webhook's secret.
    return { validation, webhook: validation.spec.webhook && planStudy(input, limits).webhook };
  },
};

export type PlanHandlers = typeof handlers;
answerCalls(handlers);
