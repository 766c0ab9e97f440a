#!/usr/bin/env node
// Where the `simmer` command starts. It is bundled into one file with the client, so that handing a command to the
// server loads nothing else. All other code is in main.ts's bundles.

import { runBuildingCommand } from "./client.ts";
import { exitAfter } from "./exit.ts";

const words = process.argv.slice(2);
if (["build", "run", "test"].includes(words[0]) && !/^--?(h|help)$/.test(words[1])) {
  exitAfter(runBuildingCommand(words));
} else import("./main.ts");
