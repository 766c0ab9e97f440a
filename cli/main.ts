// Chooses the command. Each command's code is loaded only when it is used.

import { commands } from "./commands.ts";
import { exitAfter, standardOutput } from "./exit.ts";
import { ownWords } from "./inherited-state.ts";

async function main(words: string[]): Promise<number> {
  // Bazel puts this flag last, after any startup arguments.
  if (words.includes("--persistent_worker") && !["run", "test"].includes(words[0])) {
    return (await import("./action-commands.ts")).persistentWorker(words);
  }
  if (words[0] === "--server") return (await import("./server.ts")).serveCommands();
  // Where Bazel runs an action without a worker, it still passes the startup arguments.
  const actionWords = words[0]?.startsWith("--worker_protocol=") ? words.slice(1) : words;
  if (actionWords[0]?.startsWith("@")) return (await import("./action-commands.ts")).runOnce(actionWords);
  // The go command takes -C before the command's name too.
  const leading = /^--?C$/.test(words[0]) ? 2 : /^--?C=/.test(words[0]) ? 1 : 0;
  const [name, ...rest] = words.slice(leading);
  const command = commands.find((candidate) => candidate.name === name);
  if (command === undefined || /^--?(h|help)$/.test(rest[0])) return (await import("./help.ts")).explain(words);
  const own = [...words.slice(0, leading), ...rest];
  return "run" in command ? command.run(own) : (await import("./client.ts")).runBuildingCommand([name, ...own]);
}

standardOutput();
exitAfter(main(ownWords()));
