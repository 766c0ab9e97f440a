// Bazel's own server of the Remote Execution API, built from Debian's bazel-bootstrap-source.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { until } from "../support/running.ts";

const sources = "/usr/src/bazel-bootstrap/src/tools/remote/src/main/java";
const libraries = "/usr/share/bazel/A-server.jar";
const main = "com.google.devtools.build.remote.worker.RemoteWorker";

function compile(folder: string): void {
  if (!existsSync(sources)) throw new Error("the remote executor needs `apt-get install bazel-bootstrap-source`");
  cpSync(sources, folder, { recursive: true });
  const patch = (name: string, from: RegExp, to: string) => {
    const file = join(folder, dirname(main.replaceAll(".", "/")), name);
    const text = readFileSync(file, "utf8");
    if (!from.test(text)) throw new Error(`${file} has nothing like ${from}`);
    writeFileSync(file, text.replace(from, to));
  };
  // It has no flag for its address.
  patch("RemoteWorker.java", /forPort\((.*?)\)/, 'forAddress(new java.net.InetSocketAddress("127.0.0.1", $1))');
  // Newer releases of Bazel send a test's empty output folder among its inputs.
  patch("ExecutionServer.java", /throw new \w+\("Output directory\/file already exists.*/, "");
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".java"));
  execFileSync("javac", ["-nowarn", "-proc:none", "-cp", libraries, ...files], { cwd: folder, stdio: "pipe" });
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** The server, and so each action, sees nothing of the files and folders in `hidden`. */
export async function startExecutor(folder: string, hidden: string[]) {
  const [classes, work, store, pidFile] = ["classes", "work", "store", "pid"].map((name) => join(folder, name));
  compile(classes);
  for (const name of [work, store]) mkdirSync(name);
  const port = await freePort();
  const hide = `while [ "$1" != -- ]; do
    if [ -d "$1" ]; then mount -t tmpfs none "$1"; else mount --bind /dev/null "$1"; fi || exit; shift
  done; shift; exec "$@"`;
  const flags = [`--listen_port=${port}`, `--work_path=${work}`, `--cas_path=${store}`, `--pid_file=${pidFile}`];
  const java = ["java", "--add-opens=java.base/java.lang=ALL-UNNAMED", "-cp", `${classes}:${libraries}`, main];
  const server = spawn("unshare", ["-rm", "sh", "-c", hide, "sh", ...hidden, "--", ...java, ...flags], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  let log = "";
  server.stderr.on("data", (chunk) => {
    log = (log + chunk).slice(-4000);
  });
  await until("the executor to listen", () => existsSync(pidFile) || server.exitCode !== null);
  if (server.exitCode !== null) throw new Error(`the executor did not start:\n${log}`);
  return { address: `grpc://127.0.0.1:${port}`, stop: () => server.kill() };
}
