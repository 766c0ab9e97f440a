// Checks a package that is given as text. Every front-end test goes through here.

import { FileSet } from "../../compiler/base/positions.ts";
import { type CheckedPackage, type CheckOptions, checkPackage } from "../../compiler/check/index.ts";
import { Package } from "../../compiler/types/entities.ts";
import { sdkVersion } from "../support/sdk.ts";
import { messagesOf } from "./source-importer.ts";

export function checkBytes(bytes: Uint8Array, options: Partial<CheckOptions> = {}): CheckedPackage {
  const importer = (path: string) => `could not import ${path}`;
  return checkPackage([{ name: "a.go", bytes }], {
    pkg: new Package("p", ""),
    fileSet: new FileSet(sdkVersion),
    importer,
    ...options,
  });
}

/** The text follows the package clause on line 1. */
export function check(text: string, options?: Partial<CheckOptions>): CheckedPackage {
  return checkBytes(Buffer.from(`package p;${text}`), options);
}

export function errorsOf(text: string, options?: Partial<CheckOptions>): string[] {
  return messagesOf(check(text, options));
}

export function checkValid(text: string, options?: Partial<CheckOptions>): CheckedPackage {
  const result = check(text, options);
  if (result.diagnostics.length > 0) throw new Error(messagesOf(result).join("\n"));
  return result;
}
