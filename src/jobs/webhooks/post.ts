import { type ClientRequest, request as http, type RequestOptions } from "node:http";
import { request as https } from "node:https";
import type { LookupFunction } from "node:net";
import { type AddressPolicy, refusal } from "./address.js";

export type Connector = (url: URL, options: RequestOptions) => ClientRequest;

const connectForReal: Connector = (url, options) => (url.protocol === "https:" ? https : http)(url, options);

export interface Message {
  url: string;
  headers: Record<string, string>;
  body: string;
}

export interface Answer {
  status: number;
  retryAfter?: string;
}

/** One POST, on a connection of its own, to a permitted address. It follows no redirect and reads no body. */
export function post(
  message: Message,
  addresses: AddressPolicy,
  signal: AbortSignal,
  connect = connectForReal,
): Promise<Answer> {
  const lookup: LookupFunction = (host, { all }, done) => {
    addresses.resolve(host).then(
      (found) => (all ? done(null, found) : done(null, found[0].address, found[0].family)),
      (error) => done(error, []),
    );
  };
  return new Promise((resolve, reject) => {
    const url = new URL(message.url);
    // Node calls no lookup for a host that is an address already.
    if (addresses.rulesOut(url.hostname)) throw new Error(refusal(url.hostname));
    connect(url, { method: "POST", headers: message.headers, agent: false, lookup, signal })
      .on("response", (response) => {
        resolve({ status: response.statusCode as number, retryAfter: response.headers["retry-after"] });
        response.destroy();
      })
      .on("error", reject)
      .on("close", () => reject(new Error("The connection closed with no answer")))
      .end(message.body);
  });
}
