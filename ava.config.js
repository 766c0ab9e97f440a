import { spawnSync } from "node:child_process";

const isInstalled = (tool) => spawnSync(tool, ["--version"]).status === 0;
const runsArm64 = process.env.CI || ["qemu-aarch64-static", "aarch64-linux-gnu-gcc"].every(isInstalled);
if (!runsArm64) console.error("The tests for arm64 are skipped, since qemu or the cross compiler is not installed.");

export default {
  files: ["test/**/*.test.ts", ...(runsArm64 ? [] : ["!test/arm64/**"])],
  environmentVariables: { SIMMER_TEST_ARM64: runsArm64 ? "on" : "off" },
  extensions: { ts: "module" },
  nodeArguments: ["--import=tsx"],
  // Tests start processes and change the environment, and tsx does not load into threads.
  workerThreads: false,
  // How long a run may go without a result. The first test may have to wait for gc to compile the standard library.
  timeout: "10m",
};
