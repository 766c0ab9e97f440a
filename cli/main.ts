// Chooses the command. Each command's code is loaded only when it is used.

import { ownWords } from "../host/process/inherited-state.ts";
import { commands } from "./commands/commands.ts";
import type { LoadRunner } from "./server/runner.ts";
import { exitAfter, standardOutput } from "./terminal/exit.ts";

const loadRunner = (): ReturnType<LoadRunner> => import("./commands/building.ts");

async function main(words: string[]): Promise<number> {
  // Bazel puts this flag last, after any startup arguments.
  if (words.includes("--persistent_worker") && !["run", "test"].includes(words[0])) {
    return (await import("./commands/actions.ts")).persistentWorker(words);
  }
  if (words[0] === "--server") {
    return (await import("./server/server.ts")).serveCommands((await loadRunner()).newRunner(true));
  }
  // Where Bazel runs an action without a worker, it still passes the startup arguments.
  const actionWords = words[0]?.startsWith("--worker_protocol=") ? words.slice(1) : words;
  if (actionWords[0]?.startsWith("@")) return (await import("./commands/actions.ts")).runOnce(actionWords);
  // The go command takes -C before the command's name too.
  const leading = /^--?C$/.test(words[0]) ? 2 : /^--?C=/.test(words[0]) ? 1 : 0;
  const [name, ...rest] = words.slice(leading);
  const command = commands.find((candidate) => candidate.name === name);
  if (command === undefined || name === "version") {
    const { belongsToGo, runGo } = await import("./server/go-command.ts");
    if (belongsToGo([name, ...rest])) return runGo(words);
  }
  if (command === undefined || /^--?(h|help)$/.test(rest[0])) return (await import("./commands/help.ts")).help(words);
  const own = [...words.slice(0, leading), ...rest];
  if ("run" in command) return command.run(own);
  return (await import("./server/client.ts")).runBuildingCommand([name, ...own], loadRunner);
}

standardOutput();
exitAfter(main(ownWords()));
