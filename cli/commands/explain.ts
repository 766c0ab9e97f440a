// `simmer explain`.

import { lastExplanation } from "../../driver/report/explanation.ts";
import { parseFlags, usageError } from "../../host/flags.ts";
import { ExitCode, UserError } from "../../host/user-error.ts";
import { Store } from "../../store/store.ts";

export function explain(words: string[]): number {
  const { flags, operands } = parseFlags({ C: { kind: "text", help: "" } } as const, words);
  if (operands.length > 0) throw usageError("explain takes no arguments");
  if (flags.C !== undefined) process.chdir(flags.C);
  const lines = lastExplanation(new Store(), process.cwd());
  if (lines === undefined) throw new UserError("nothing has been built with this cache yet");
  console.log(lines.join("\n"));
  return ExitCode.success;
}
