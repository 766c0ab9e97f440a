// `simmer clean`.

import { usageError } from "../../host/flags.ts";
import { ExitCode } from "../../host/user-error.ts";
import { emptyStore } from "../../store/eviction.ts";
import { stopServer } from "../server/server-link.ts";

export async function clean(words: string[]): Promise<number> {
  if (words.length > 0) throw usageError("clean takes no arguments");
  await stopServer();
  emptyStore();
  return ExitCode.success;
}
