// A bundle carries generated files from one action to the next, since Bazel must know an action's outputs beforehand.

import * as z from "zod/mini";
import type { ActionFiles } from "../host/files.ts";
import { UserError } from "../host/user-error.ts";

/** A file's text has a character for each byte. */
const bundleSchema = z.array(z.tuple([z.string(), z.string()]));

/** The name of `-coveragecfg` in a bundle. */
export const coverageConfigName = "coveragecfg";

export type Bundle = Map<string, Buffer>;

export function readBundle(name: string, files: ActionFiles): Bundle {
  const entries = bundleSchema.safeParse(files.readJson(name)).data;
  if (!entries) throw new UserError(`${name}: expected a bundle that the prepare action wrote`);
  return new Map(entries.map(([file, text]) => [file, Buffer.from(text, "latin1")]));
}

export function writeBundle(name: string, bundle: Iterable<readonly [string, Buffer]>, files: ActionFiles): void {
  files.write(name, JSON.stringify(Array.from(bundle, ([file, bytes]) => [file, bytes.toString("latin1")])));
}
