// The releases of Go that Simmer compiles for.

import { go126 } from "./go1.26.ts";
import { go127 } from "./go1.27.ts";

export type Release = Readonly<typeof go126 | typeof go127>;

/** The newest first. */
export const releases: readonly Release[] = [go127, go126];

export const latestLanguageVersion = releases[0].minorVersion;
/** For messages. */
export const supportedReleases = releases
  .map(({ minorVersion }) => `go1.${minorVersion}`)
  .reverse()
  .join(" or ");
/** What GOTOOLCHAIN selects where `go` is too old, and cannot take over. */
export const replacementToolchain = "go1.26.8";

/** `version` is a GOVERSION, such as "go1.26.8". */
function findRelease(version: string): Release | undefined {
  const minorVersion = Number(/^go1\.(\d+)/.exec(version)?.[1]);
  return releases.find((release) => release.minorVersion === minorVersion);
}

export function isSupportedRelease(version: string): boolean {
  return findRelease(version) !== undefined;
}

/** From the first line of the SDK's objects: `go object linux amd64 go1.26.8 …`. */
export function releaseOf(objectHeader: string): Release {
  const release = findRelease(objectHeader.split(" ")[4] ?? "");
  if (release === undefined) throw new Error(`Simmer has no table for the SDK of "${objectHeader}"`);
  return release;
}

/** Whether the runtime finds types and itabs by walking them, and not through lists of them. */
export function walksTypes({ runtime }: Release): boolean {
  return "typedesclen" in runtime.moduledata;
}
