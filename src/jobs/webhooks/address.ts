import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import ipaddr from "ipaddr.js";

export type Resolver = (host: string) => Promise<LookupAddress[]>;
type Range = ReturnType<typeof ipaddr.parseCIDR>;

const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

/** A URL's host without the brackets of an IPv6 address or a name's last dot. */
const bare = (host: string): string => host.replace(/^\[|\]$|\.$/g, "").toLowerCase();

export function refusal(host: string): string {
  return `${host} is not a public address. To let webhooks reach it, add it to WEBHOOK_ALLOW`;
}

/** Where webhooks may go: public addresses, and what WEBHOOK_ALLOW lists. */
export class AddressPolicy {
  private readonly names = new Set<string>();
  private readonly ranges: Range[] = [];

  constructor(
    allow: string[],
    private readonly resolver: Resolver = (host) => lookup(host, { all: true }),
  ) {
    for (const entry of allow.map(bare)) {
      if (isIP(entry))
        this.ranges.push([ipaddr.process(entry), ipaddr.process(entry).toByteArray().length * 8]);
      else if (ipaddr.isValidCIDR(entry)) this.ranges.push(ipaddr.parseCIDR(entry));
      else if (/^[\w.-]+$/.test(entry)) this.names.add(entry);
      else throw new Error(`WEBHOOK_ALLOW: "${entry}" is not a host name, an address or a CIDR range`);
    }
  }

  /** Whether the host is sure to be refused, as far as can be told without asking DNS. */
  rulesOut(urlHost: string): boolean {
    const host = bare(urlHost);
    if (isIP(host)) return !this.permits(host, host);
    return /(^|\.)localhost$/.test(host) && !this.permits(host, "127.0.0.1") && !this.permits(host, "::1");
  }

  /** The addresses to connect to. Connecting to these, and not to the name, leaves DNS no second answer. */
  async resolve(host: string): Promise<LookupAddress[]> {
    const permitted = (await this.resolver(host)).filter(({ address }) => this.permits(bare(host), address));
    if (permitted.length === 0) throw new Error(refusal(host));
    return permitted;
  }

  private permits(host: string, text: string): boolean {
    const address = ipaddr.process(text);
    const within = ([base, bits]: Range): boolean =>
      base.kind() === address.kind() && address.match(base, bits);
    const isPublic = address.range() === "unicast" && (address.kind() === "ipv4" || within(GLOBAL_IPV6));
    return isPublic || this.names.has(host) || this.ranges.some(within);
  }
}
