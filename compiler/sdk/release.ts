// The releases of Go, and the platform, that Simmer compiles for.

import { go126 } from "./go1.26.ts";

/** Each release's table has this form. */
export type Release = Readonly<typeof go126>;

/** The newest first. */
export const releases: readonly Release[] = [go126];

/** The newest language version, and the default of `-lang`. */
export const latestLanguageVersion = releases[0].minorVersion;
export const sdkLanguage = `go1.${latestLanguageVersion}`;
export const preferredToolchain = releases[0].toolchain;

export const targetSystem = "linux";
export const targetProcessor = "amd64";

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
