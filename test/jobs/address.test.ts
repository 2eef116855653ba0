// Nothing here opens a socket: names go to a stand-in resolver, and requests to a stand-in connector.
import { EventEmitter } from "node:events";
import { isIP } from "node:net";
import { expect, it } from "vitest";
import { AddressPolicy } from "../../src/jobs/webhooks/address.js";
import { checkWebhook } from "../../src/jobs/webhooks/check.js";
import { post } from "../../src/jobs/webhooks/post.js";

const PUBLIC = "93.184.216.34";
const resolvingTo = (addresses) => async () =>
  addresses.map((address) => ({ address, family: isIP(address) }));

/** The addresses that a POST to the URL would connect to. It looks up names as node:net does. */
async function destinations(url, policy) {
  let reached = [];
  const connector = ({ hostname }, { lookup }) => {
    const request = new EventEmitter();
    const answer = (error, found) => {
      reached = found.map(({ address }) => address);
      if (error) request.emit("error", error);
      else request.emit("response", { statusCode: 200, headers: {}, destroy() {} });
    };
    const host = hostname.replace(/^\[|\]$/g, "");
    const end = () => (isIP(host) ? answer(null, [{ address: host }]) : lookup(host, { all: true }, answer));
    return Object.assign(request, { end });
  };
  await post({ url, headers: {}, body: "" }, policy, new AbortController().signal, connector);
  return reached;
}

it.for([
  ...[
    "127.0.0.1",
    "0.0.0.0",
    "10.1.2.3",
    "172.16.0.1",
    "192.168.1.1",
    "169.254.1.1",
    "100.64.0.1",
    "198.18.0.1",
  ],
  ...[
    "224.0.0.1",
    "255.255.255.255",
    "::",
    "::1",
    "fe80::1",
    "fd00::1",
    "fec0::1",
    "::ffff:10.0.0.1",
    "::a00:1",
  ],
  ...["64:ff9b::a00:1", "2002:a00:1::"],
])("refuses %s, written out or behind a name", async (address) => {
  const policy = new AddressPolicy([], resolvingTo([address]));
  for (const host of ["hook.example", isIP(address) === 6 ? `[${address}]` : address]) {
    await expect(destinations(`http://${host}/`, policy)).rejects.toThrow(/WEBHOOK_ALLOW/);
  }
});

it.for(["2130706433", "0x7f.1", "127.1", "LOCALHOST.", "a.localhost"])(
  "sees that %s is loopback",
  async (host) => {
    const policy = new AddressPolicy([], resolvingTo([PUBLIC]));
    await expect(destinations(`http://${host}/`, policy)).rejects.toThrow(/WEBHOOK_ALLOW/);
  },
);

it("connects only to a name's public addresses, and asks anew on every try", async () => {
  const answers = [["10.0.0.1", PUBLIC, "2606:2800::1"], ["10.0.0.1"]];
  const policy = new AddressPolicy([], () => resolvingTo(answers.shift())());
  expect(await destinations("https://hook.example/", policy)).toEqual([PUBLIC, "2606:2800::1"]);
  await expect(destinations("https://hook.example/", policy)).rejects.toThrow(/WEBHOOK_ALLOW/);
});

it("lets through what WEBHOOK_ALLOW lists, and no more", async () => {
  const found = ["10.1.2.3", "10.2.0.1", "fd00::7", "192.168.0.9"];
  const policy = new AddressPolicy(["10.1.0.0/16", "fd00::7", "Intranet.example"], resolvingTo(found));
  expect(await destinations("http://hook.example/", policy)).toEqual(["10.1.2.3", "fd00::7"]);
  expect(await destinations("http://intranet.example/", policy)).toEqual(found);
  expect(() => new AddressPolicy(["10.0.0.0/40"])).toThrow(/WEBHOOK_ALLOW/);
});

it("warns when there is no secret to sign with", () => {
  const warnings = checkWebhook({ url: "https://hook.example/" }, { addresses: new AddressPolicy([]) });
  expect(warnings).toMatchObject([{ code: "webhook-unsigned" }]);
});
