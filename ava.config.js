export default {
  files: ["test/**/*.test.ts"],
  extensions: { ts: "module" },
  nodeArguments: ["--import=tsx"],
  // Tests start processes and change the environment, and tsx does not load into threads.
  workerThreads: false,
  // How long a run may go without a result. The first test may have to wait for gc to compile the standard library.
  timeout: "10m",
};
