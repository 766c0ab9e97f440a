// What a command needs whether or not it has a remote cache. The client is loaded only if it has.

import type { Caller } from "../../host/process/caller.ts";
import type { Environment } from "../../host/process/process.ts";
import type { Store } from "../store.ts";
import type { RemoteCache } from "./remote-cache.ts";

export async function openRemoteCache(
  caller: Caller,
  store: Store,
  warn: (text: string) => void,
): Promise<RemoteCache | null> {
  if (!caller.environment.SIMMER_REMOTE_CACHE) return null;
  const [{ RemoteCache }, { remoteSettings }] = await Promise.all([
    import("./remote-cache.ts"),
    import("./settings.ts"),
  ]);
  const settings = remoteSettings(caller);
  return settings && new RemoteCache(settings, store, caller.signal, warn);
}

/** For tests, which may print their environment into a log, a report or the cache. */
export function withoutCredentials(environment: Environment): Environment {
  const { SIMMER_REMOTE_CACHE: _url, SIMMER_REMOTE_CACHE_AUTH: _header, ...rest } = environment;
  return rest;
}
