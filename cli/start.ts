// Where the `simmer` command starts, below launcher.ts's lines. It is bundled into one file with the client, so that
// handing a command to the server loads nothing else. All other code is in main.ts's bundles.

import { ownWords } from "../host/process/inherited-state.ts";
import { runBuildingCommand } from "./server/client.ts";
import { exitAfter } from "./terminal/exit.ts";

const words = ownWords();
if (["build", "run", "test"].includes(words[0]) && !/^--?(h|help)$/.test(words[1])) {
  exitAfter(runBuildingCommand(words, () => import("./commands/building.ts")));
} else import("./main.ts");
