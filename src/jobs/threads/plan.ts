import { decodeSpec } from "../../spec/decode.js";
import type { Warning } from "../../spec/errors.js";
import type { Limits } from "../../spec/limits.js";
import type { WebhookSpec } from "../../spec/schema.js";
import { describeStudy } from "../../study/describe.js";
import { planStudy } from "../../study/plan.js";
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

export interface Described extends Pick<Planned, "labels" | "webhook"> {
  warnings: Warning[];
  /** The rest of the validation, as JSON. */
  rest: Uint8Array;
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

  describe({ bytes, contentType, limits }: Input): Described {
    const input = decodeSpec(bytes, contentType);
    const { warnings, ...rest } = describeStudy(input, limits);
    // Only a plan holds the webhook's secret.
    const webhook = rest.spec.webhook && planStudy(input, limits).webhook;
    return {
      rest: new TextEncoder().encode(JSON.stringify(rest)),
      warnings,
      labels: rest.spec.labels ?? {},
      webhook,
    };
  },
};

export type PlanHandlers = typeof handlers;
answerCalls(handlers);
