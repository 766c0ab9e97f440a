// Builds esbuild under Bazel with the persistent worker, and with one process for each action.

import { esbuildWorkspace } from "../test/bazel/esbuild-workspace.ts";
import { programs } from "../test/support/corpus.ts";
import { succeeds } from "../test/support/process.ts";

const rounds = 3;
const strategies = ["worker", "local"] as const;
const workspace = await esbuildWorkspace();

async function secondsToBuild(...flags: string[]): Promise<number> {
  const start = performance.now();
  await succeeds(workspace.bazel("build", ...flags, "//cmd/esbuild"));
  return (performance.now() - start) / 1000;
}

function median(values: number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

try {
  const { file, edited } = programs.esbuild;
  const times = {
    cold: { worker: [] as number[], local: [] as number[] },
    edit: { worker: [] as number[], local: [] as number[] },
  };
  for (let round = 0; round < rounds; round++) {
    for (const strategy of strategies) {
      // This ends the workers too. The analysis is then done again, outside the measurement.
      await succeeds(workspace.bazel("clean"));
      await secondsToBuild("--nobuild");
      times.cold[strategy].push(await secondsToBuild(`--spawn_strategy=${strategy}`));
      workspace.replace(file, new RegExp(`^func ${edited}\\(.*\\{\\n`, "m"), `$&\tprintln("${strategy} ${round}")\n`);
      times.edit[strategy].push(await secondsToBuild(`--spawn_strategy=${strategy}`));
    }
  }
  console.log("| Build | Worker | A process for each action | Ratio |\n|---|---|---|---|");
  for (const [name, { worker, local }] of Object.entries(times)) {
    const [warm, cold] = [median(worker), median(local)];
    console.log(`| ${name} | ${warm.toFixed(1)} s | ${cold.toFixed(1)} s | ${(cold / warm).toFixed(1)} |`);
  }
} finally {
  await workspace.close();
}
