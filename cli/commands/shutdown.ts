// `simmer shutdown`.

import { usageError } from "../../host/flags.ts";
import { ExitCode } from "../../host/user-error.ts";
import { stopServer } from "../server/server-link.ts";

export async function shutdown(words: string[]): Promise<number> {
  if (words.length > 0) throw usageError("shutdown takes no arguments");
  await stopServer();
  return ExitCode.success;
}
