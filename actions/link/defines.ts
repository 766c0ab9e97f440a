// `link -defines` and `-stamp`: string variables whose values may name keys of Bazel's workspace status.

import * as z from "zod/mini";
import type { ActionFiles } from "../../host/files.ts";
import { UserError } from "../../host/user-error.ts";
import type { LinkAction } from "../actions.ts";

/** The linker's `-X` flags. A variable whose value names a missing key keeps the value that its source gives it. */
export function defineFlags({ defines, stamp }: LinkAction, files: ActionFiles): string[] {
  if (defines === undefined) return [];
  const values = z.record(z.string(), z.string()).safeParse(files.readJson(defines)).data;
  if (!values) throw new UserError(`${defines}: expected an object that maps variables to strings`);
  const lines = stamp.flatMap((name) => [...files.readText(name).matchAll(/^(\S+) ?(.*)$/gm)]);
  const status = new Map(lines.map(([, key, value]) => [key, value]));
  const placeholder = /\{([\w.-]+)\}/g;
  return Object.entries(values)
    .filter(([, value]) => [...value.matchAll(placeholder)].every(([, key]) => status.has(key)))
    .map(([name, value]) => `-X=${name}=${value.replace(placeholder, (_, key: string) => status.get(key) as string)}`);
}
