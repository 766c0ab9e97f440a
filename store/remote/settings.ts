// The environment variables of the remote cache. No message repeats their values, which may hold credentials.

import { readFileSync } from "node:fs";
import { validateHeaderValue } from "node:http";
import { resolve } from "node:path";
import type { Origin } from "../../host/process/process.ts";
import { optionally, UserError } from "../../host/user-error.ts";
import { proxyFor } from "./proxy.ts";

export interface RemoteSettings {
  /** Without credentials, and with a path that ends in a slash. */
  readonly url: URL;
  readonly authorization: string | undefined;
  /** Those of NODE_EXTRA_CA_CERTS. Node reads it only as it starts, and the server starts without it. */
  readonly extraCertificates: string | undefined;
  readonly proxy: URL | undefined;
  readonly isReadOnly: boolean;
  /** For how many milliseconds, in all, a command waits for answers that are late. */
  readonly timeoutBudget: number;
}

const defaultTimeoutSeconds = 5;

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url === null || !["http:", "https:"].includes(url.protocol)) {
    throw new UserError("SIMMER_REMOTE_CACHE must be a URL that starts with http:// or https://");
  }
  url.pathname = url.pathname.replace(/\/*$/, "/");
  return url;
}

function authorizationOf(given: string, { username, password }: URL): string | undefined {
  if (given === "") {
    if (username === "" && password === "") return undefined;
    const credentials = `${username}:${password}`.replace(/%([0-9a-f]{2})/gi, (_, byte: string) =>
      String.fromCharCode(Number.parseInt(byte, 16)),
    );
    return `Basic ${Buffer.from(credentials, "latin1").toString("base64")}`;
  }
  const value = given.replace(/^authorization\s*[:=]\s*/i, "");
  try {
    validateHeaderValue("Authorization", value);
  } catch {
    throw new UserError('SIMMER_REMOTE_CACHE_AUTH must be one line of ASCII, such as "Bearer TOKEN"');
  }
  return value;
}

/** Null when no remote cache is set. */
export function remoteSettings({ folder, environment }: Origin): RemoteSettings | null {
  const setting = (suffix: string): string => environment[`SIMMER_REMOTE_CACHE${suffix}`]?.trim() ?? "";
  if (setting("") === "") return null;
  const url = parseUrl(setting(""));
  const authorization = authorizationOf(setting("_AUTH"), url);
  url.username = "";
  url.password = "";

  if (!/^(|0|1|true|false)$/i.test(setting("_READONLY"))) {
    throw new UserError("SIMMER_REMOTE_CACHE_READONLY must be 1, true, 0 or false");
  }
  const seconds = Number(setting("_TIMEOUT").replace(/(?<=\d)s$/, "") || defaultTimeoutSeconds);
  if (!(seconds > 0 && Number.isFinite(seconds))) {
    throw new UserError("SIMMER_REMOTE_CACHE_TIMEOUT must be a positive number of seconds");
  }
  const { NODE_EXTRA_CA_CERTS: certificates } = environment;
  const extraCertificates = certificates && optionally(() => readFileSync(resolve(folder, certificates), "utf8"));
  return {
    url,
    authorization,
    extraCertificates,
    proxy: proxyFor(url, environment),
    isReadOnly: /^(1|true)$/i.test(setting("_READONLY")),
    timeoutBudget: seconds * 1000,
  };
}
