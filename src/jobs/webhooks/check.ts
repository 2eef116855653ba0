import { refuse, type Warning } from "../../spec/errors.js";
import type { WebhookSpec } from "../../spec/schema.js";
import { type AddressPolicy, refusal } from "./address.js";

export interface WebhookSettings {
  addresses: AddressPolicy;
  /** Signs the webhooks whose spec brings no secret. */
  secret?: string;
  timeoutSeconds: number;
  /** The pause before each try after the first. */
  retrySeconds: number[];
}

export const SECRET_FORM = "whsec_ followed by base64, such as whsec_$(openssl rand -base64 32)";

export function isSecret(text: string): boolean {
  return /^whsec_(?=.)([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/.test(text);
}

/** The least that Standard Webhooks asks for. */
const LEAST_SECRET_BYTES = 24;

/** What is wrong with a secret that is short enough to guess. */
export function weakness(secret: string): string | undefined {
  const bytes = Buffer.byteLength(secret.slice("whsec_".length), "base64");
  if (bytes >= LEAST_SECRET_BYTES) return undefined;
  return `has ${bytes} of the ${LEAST_SECRET_BYTES} bytes that keep a signature from being forged. Use ${SECRET_FORM}`;
}

/** Refuses a webhook that could never be delivered. */
export function checkWebhook({ url: text, secret }: WebhookSpec, settings: WebhookSettings): Warning[] {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    refuse("/webhook/url", "Must be a whole URL that starts with http:// or https://");
  }
  if (url.username || url.password) {
    refuse("/webhook/url", "Must hold no user name or password, since the job shows it. Use webhook.secret");
  }
  if (settings.addresses.rulesOut(url.hostname)) refuse("/webhook/url", refusal(url.hostname));
  if (secret !== undefined && !isSecret(secret)) refuse("/webhook/secret", `Must be ${SECRET_FORM}`);
  const weak = secret && weakness(secret);
  if (weak)
    return [{ code: "webhook-weak-secret", message: `The secret ${weak}`, pointer: "/webhook/secret" }];
  if (secret ?? settings.secret) return [];
  const message = "The webhook will not be signed: give webhook.secret, or set WEBHOOK_SECRET on the service";
  return [{ code: "webhook-unsigned", message, pointer: "/webhook" }];
}
