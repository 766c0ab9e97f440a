// The main module's version, which the go command derives from the repository's tags.

import { posix } from "node:path";
import compare from "semver/functions/compare.js";

export interface Commit {
  readonly revision: string;
  /** Such as `2026-01-02T03:04:05Z`. */
  readonly time: string;
  readonly isModified: boolean;
  /** Each tag of the commit or of an ancestor, and whether it is the commit's own. */
  readonly tags: readonly (readonly [name: string, isOwn: boolean])[];
}

const number = "(?:0|[1-9]\\d*)";
const identifier = `(?:${number}|\\d*[A-Za-z-][\\dA-Za-z-]*)`;
const canonical = new RegExp(`^v${number}\\.${number}\\.${number}(-${identifier}(\\.${identifier})*)?$`);
const pseudoVersion = /[-.]\d{14}-[\dA-Za-z]+$/;

/** `folder` is the module's, from the repository's root. */
export function versionOf(modulePath: string, folder: string, { revision, time, isModified, tags }: Commit): string {
  const major = (/^gopkg\.in\/.*\.(v\d+)(-unstable)?$/.exec(modulePath) ??
    /\/(v([2-9]|[1-9]\d+))$/.exec(modulePath))?.[1];
  // A major version's own folder is no part of its tags.
  const tagFolder = posix.basename(folder) === major ? posix.dirname(folder) : folder;
  const prefix = ["", "."].includes(tagFolder) ? "" : `${tagFolder}/`;
  const fits = (version: string): boolean =>
    canonical.test(version) &&
    !pseudoVersion.test(version) &&
    (major ? [major] : ["v0", "v1"]).includes(version.split(".")[0]);
  const highest = (candidates: Commit["tags"]): string | undefined =>
    candidates
      .flatMap(([name]) => (name.startsWith(prefix) ? name.slice(prefix.length) : []))
      .filter(fits)
      .sort(compare)
      .at(-1);
  const base = highest(tags);
  const start =
    base === undefined
      ? `${major ?? "v0"}.0.0-`
      : base.includes("-")
        ? `${base}.0.`
        : `${base.replace(/\d+$/, (patch) => String(BigInt(patch) + 1n))}-0.`;
  const version =
    highest(tags.filter(([, isOwn]) => isOwn)) ?? `${start}${time.replace(/\D/g, "")}-${revision.slice(0, 12)}`;
  return isModified ? `${version}+dirty` : version;
}
