// Hands a whole command to the go command.

import { constants } from "node:os";
import { signalOf, startChild } from "../../host/process/child.ts";
import { inheritedState } from "../../host/process/inherited-state.ts";
import { ExitCode, UserError } from "../../host/user-error.ts";

/** Those that Simmer has nothing to add to. */
const goCommands = [
  "bug",
  "doc",
  "env",
  "fix",
  "fmt",
  "generate",
  "get",
  "list",
  "mod",
  "telemetry",
  "tool",
  "vet",
  "work",
];

/** `words` start with the command's name. */
export function belongsToGo([name, ...rest]: readonly string[]): boolean {
  if (name === "help") return goCommands.includes(rest[0]);
  // With operands, it reads a program's build information.
  return goCommands.includes(name) || (name === "version" && rest.length > 0 && !/^--?(h|help)$/.test(rest[0]));
}

/** Gives its exit code. */
export async function runGo(words: readonly string[]): Promise<number> {
  const inherited = inheritedState();
  const { environment } = inherited;
  const child = { program: "go", words, folder: ".", environment, inheritsInput: true, output: "inherited" } as const;
  const failure = await startChild(child, inherited).failure;
  if (failure === null) return ExitCode.success;
  const [code, signal] = [/^exit status (\d+)$/.exec(failure)?.[1], signalOf(failure)];
  if (code !== undefined) return Number(code);
  if (signal !== undefined) return 128 + constants.signals[signal];
  throw new UserError(failure);
}
