// `simmer clean`.

import { expireTestResults } from "../../driver/testing/result-cache.ts";
import { type FlagTable, parseFlags } from "../../host/flags.ts";
import { ExitCode } from "../../host/user-error.ts";
import { emptyStore } from "../../store/eviction.ts";
import { Store } from "../../store/store.ts";
import { runGo } from "../server/go-command.ts";
import { stopServer } from "../server/server-link.ts";

const goSwitch = { kind: "switch", help: "" } as const;
const goText = { kind: "text", help: "" } as const;

export const cleanFlags = {
  testcache: { kind: "switch", help: "only forget the tests that have passed" },
  cache: { kind: "switch", help: "empty the go command's cache too" },
  ...{ modcache: goSwitch, fuzzcache: goSwitch, i: goSwitch, r: goSwitch, n: goSwitch, x: goSwitch, v: goSwitch },
  ...{ C: goText, tags: goText, mod: goText, modfile: goText },
} as const satisfies FlagTable;

/** With any argument, the go command does its part too. */
export async function clean(words: string[]): Promise<number> {
  const { cache, testcache, n } = parseFlags(cleanFlags, words).flags;
  const exitCode = words.length === 0 ? ExitCode.success : await runGo(["clean", ...words]);
  if (n || exitCode !== ExitCode.success) return exitCode;
  if (cache || words.length === 0) {
    await stopServer();
    emptyStore();
  } else if (testcache) expireTestResults(new Store());
  return exitCode;
}
