import ipaddr from "ipaddr.js";

export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[|\]$/g, "").toLowerCase();
  return ipaddr.isValid(bare) ? ipaddr.process(bare).range() === "loopback" : /(^|\.)localhost$/.test(bare);
}
