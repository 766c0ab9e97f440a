// Refuses the `//go:debug` lines that the go command refuses. It does so as it builds, so `go list` says nothing.

import { debugSettings } from "../../compiler/sdk/debug-settings.ts";
import { releaseOf } from "../../compiler/sdk/release.ts";
import { UserError } from "../../host/user-error.ts";
import { headerOf } from "./constraints.ts";
import { settingsOfSdk } from "./debug-settings.ts";

const directive = "//go:debug";

export interface SdkDescription {
  readonly objectHeader: string;
  /** Without it, the names of settings come from Simmer's own list. */
  readonly goRoot?: string;
}

/** A text that sorts as Go orders its versions: 1.26 before 1.26rc1 before 1.26.0. Null if it is no version. */
function versionOrder(version: string): string | null {
  const parts = /^(0|[1-9]\d*)(?:\.(0|[1-9]\d*)(?:\.(0|[1-9]\d*)|([a-z]+)(0|[1-9]\d*)?)?)?$/.exec(version);
  if (parts === null) return null;
  const padded = (digits: string | undefined): string => digits?.padStart(20, "0") ?? " ";
  return [padded(parts[1]), padded(parts[2] ?? "0"), padded(parts[3]), parts[4] ?? "", padded(parts[5])].join(" ");
}

function isLater(version: string, other: string): boolean {
  return (versionOrder(version) ?? "") > (versionOrder(other) ?? "");
}

function problemWith(key: string, value: string, { objectHeader, goRoot }: SdkDescription): string | null {
  for (const [character, name] of [
    [/[ \t]/, "space"],
    [/,/, "comma"],
  ] as const) {
    if (character.test(key)) return `key contains ${name}`;
    if (character.test(value)) return `value contains ${name}`;
  }
  const listed = debugSettings[releaseOf(objectHeader).minorVersion];
  const release = / go(\d[\w.]*)/.exec(objectHeader)?.[1] ?? listed.release;
  if (key === "default") {
    if (!value.startsWith("go") || versionOrder(value.slice(2)) === null) return "value for default= must be goVERSION";
    return isLater(value.slice(2), release) ? `default=${value} too new (toolchain is go${release})` : null;
  }
  const setting = `${directive} setting ${JSON.stringify(key)}`;
  const [removedIn, oldValues] = listed.removed.get(key) ?? [];
  const page = `https://go.dev/doc/godebug#go-1${removedIn}`;
  if (removedIn && !oldValues) return `use of removed ${setting}, see ${page}`;
  if (oldValues?.includes(value))
    return `removed GODEBUG ${JSON.stringify(key)} set to old value ${JSON.stringify(value)} (${page})`;
  if (oldValues) return null;
  const known = (goRoot && settingsOfSdk(goRoot)) || (isLater(release, listed.release) ? [key] : listed.names);
  return known.includes(key) ? null : `unknown ${setting}`;
}

/** Those above the package clause, each with its line and column. */
function directivesIn(bytes: Buffer): [place: string, text: string][] {
  if (!bytes.includes(directive)) return [];
  const header = headerOf(bytes.toString().replace(/^\uFEFF/, ""));
  const comments = [...header.matchAll(/\/\/[^\n]*|\/\*.*?\*\//gs)].filter(([text]) => text.startsWith(directive));
  return comments.map(({ 0: text, index }) => {
    const lines = header.slice(0, index).split("\n");
    return [`${lines.length}:${Buffer.byteLength(lines.at(-1) as string) + 1}`, text.replaceAll("\r", "")];
  });
}

/** `files` are the Go files of one package. */
export function checkDebugDirectives(files: Iterable<readonly [string, Buffer]>, sdk: SdkDescription): void {
  const seen = new Map<string, string>();
  const errors: string[] = [];
  for (const [name, bytes] of files) {
    for (const [place, text] of directivesIn(bytes)) {
      const position = `${name}:${place}`;
      const operand = /[ \t](.*)/s.exec(text)?.[1].trim();
      // Such as //go:debugger.
      if (operand === undefined && text !== directive) continue;
      const [, key, value] = /^([^=]*)=(.*)$/s.exec(operand ?? "") ?? [];
      const problem = key === undefined ? "missing key=value" : problemWith(key, value, sdk);
      if (problem !== null) errors.push(`${position}: invalid ${directive}: ${problem}`);
      else if (!seen.has(key)) seen.set(key, position);
      else errors.push(`${position}: repeated ${directive} for ${key}\n\t${seen.get(key)}: previous ${directive}`);
    }
  }
  if (errors.length > 0) throw new UserError(errors.join("\n"));
}
