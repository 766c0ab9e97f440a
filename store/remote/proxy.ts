// HTTPS_PROXY and NO_PROXY.

import { BlockList, isIP } from "node:net";
import type { Environment } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";

function isInNetwork(host: string, network: string, prefix: number): boolean {
  const version = isIP(host);
  if (version === 0 || version !== isIP(network) || prefix > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? "ipv4" : "ipv6";
  const list = new BlockList();
  list.addSubnet(network, prefix, family);
  return list.check(host, family);
}

/** An entry is `*`, a network, or a domain or an address with an optional port. */
function isExempt(entry: string, url: URL): boolean {
  const bare = (name: string): string => name.replace(/^\[|\]$/g, "");
  const host = bare(url.hostname);
  const [, network, prefix] = /^(.*)\/(\d+)$/.exec(entry) ?? [];
  if (network !== undefined) return isInNetwork(host, network, Number(prefix));
  const [, name = entry, port] = /^([^:]*|\[.*\]):(\d+)$/.exec(entry) ?? [];
  if (port !== undefined && port !== (url.port || "443")) return false;
  const domain = bare(name).replace(/^\*?\./, "");
  return name === "*" || host === domain || host.endsWith(`.${domain}`);
}

export function proxyFor(url: URL, environment: Environment): URL | undefined {
  const given = environment.HTTPS_PROXY || environment.https_proxy;
  if (!given || url.protocol !== "https:") return undefined;
  const exemptions = (environment.NO_PROXY || environment.no_proxy || "").toLowerCase().split(/[\s,]+/);
  if (exemptions.some((entry) => entry !== "" && isExempt(entry, url))) return undefined;
  const text = given.includes("://") ? given : `http://${given}`;
  if (!/^https?:/i.test(text) || !URL.canParse(text))
    throw new UserError("HTTPS_PROXY must be an http:// or https:// URL, unless NO_PROXY lists the remote cache");
  return new URL(text);
}
