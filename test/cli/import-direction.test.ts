import { join } from "node:path";
import test from "ava";
import { execute, projectRoot } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

function checkImports(folder) {
  const words = ["--import=tsx", join(projectRoot, "scripts/check-imports.ts"), folder];
  return execute(process.execPath, words, { cwd: projectRoot });
}

test("the import check finds a backward import and I/O in the compiler", async (t) => {
  const { folder } = new Repository(t, {
    "cli/fine.ts": 'import { a } from "../compiler/a.ts";\n',
    "driver/lazy.ts": 'await import("../cli/fine.ts");\n',
    "worker/long.ts": 'import {\n  a,\n} from "../driver/lazy.ts";\n',
    "compiler/a.ts": 'import { readFileSync } from "node:fs";\nexport const a = Date.now();\n',
  });
  t.like(await checkImports(folder), {
    exitCode: 1,
    stderr: `driver/lazy.ts: driver may not import from cli
worker/long.ts: worker may not import from driver
compiler/a.ts: the compiler may not import node:fs
compiler/a.ts: the compiler may not use Date.now
`,
  });
});

test("the import check orders subfolders and types too, and wants a place for every folder", async (t) => {
  const { folder } = new Repository(t, {
    "driver/link/fine.ts": 'import type { Graph } from "../graph/back.ts";\n',
    "driver/graph/back.ts": 'import type { Linker } from "../link/fine.ts";\n',
    "driver/stray/new.ts": "export {};\n",
  });
  t.like(await checkImports(folder), {
    exitCode: 1,
    stderr: `driver/graph/back.ts: driver/graph may not import from driver/link
driver/stray/new.ts: driver/stray has no place in scripts/layers.ts
`,
  });
});
