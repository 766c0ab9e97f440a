// The action for a link, with its importcfg in memory.

import { type Action, parseAction } from "../../actions/actions.ts";
import type { RunOptions } from "../../actions/pool/pool.ts";
import { formatImportConfig } from "../../toolchain/import-config.ts";
import type { Session } from "../session/session.ts";

export type PreparedLink = RunOptions & { readonly action: Action };

/** `files` are by import path. */
export function linkActionFor(
  { toolchain }: Session,
  files: Iterable<readonly [string, string]>,
  main: string,
  flags: readonly string[] = [],
  modinfo = "",
): PreparedLink {
  const action = parseAction(["link", ...flags, "-importcfg=importcfg", `-goroot=${toolchain.GOROOT}`, main]);
  return { action, contents: new Map([["importcfg", Buffer.from(formatImportConfig(files) + modinfo)]]) };
}
