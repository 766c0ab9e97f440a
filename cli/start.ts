// Where the `simmer` command starts, below launcher.ts's lines. It is bundled into one file with the client, so that
// handing a command to the server loads nothing else. All other code is in main.ts's bundles.

import { runBuildingCommand } from "./client.ts";
import { exitAfter } from "./exit.ts";
import { ownWords } from "./inherited-state.ts";

const words = ownWords();
if (["build", "run", "test"].includes(words[0]) && !/^--?(h|help)$/.test(words[1])) {
  exitAfter(runBuildingCommand(words));
} else import("./main.ts");
