// A Bazel workspace in a scratch folder, with a server and an output base of its own.

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { execute, projectRoot, simmerBin, succeeds } from "../support/process.ts";

/** In CI the tests run regardless, and fail. */
export const canRunBazel = Boolean(process.env.CI) || spawnSync("sh", ["-c", "command -v bazel"]).status === 0;
if (!canRunBazel) console.error("Bazel is not installed: `apt-get install bazel-bootstrap` lets its tests run.");

export class Workspace {
  readonly scratch = mkdtempSync(join(tmpdir(), "simmer-bazel-"));
  /** A copy of what a user's checkout of Simmer has. */
  readonly checkout = join(this.scratch, "checkout");
  readonly folder: string;

  /** Without `files`, the workspace is the checkout itself. With `installed`, the rules come from there instead. */
  constructor(files?: Record<string, string>, installed?: string) {
    for (const name of ["WORKSPACE", "BUILD.bazel", ".bazelrc", "package.json", "rules", "examples"])
      cpSync(join(projectRoot, name), join(this.checkout, name), { recursive: true });
    cpSync(dirname(simmerBin), join(this.checkout, "dist"), { recursive: true });
    this.folder = files ? join(this.scratch, "user") : this.checkout;
    if (!files) return;
    this.write({
      ...files,
      ".bazelrc": "build --coverage_report_generator=@rules_simmer//rules:no_coverage\n",
      WORKSPACE: `local_repository(name = "rules_simmer", path = ${JSON.stringify(installed ?? this.checkout)})
load("@rules_simmer//rules:repositories.bzl", "simmer_modules", "simmer_toolchain")
simmer_toolchain()
simmer_modules(name = "go_modules", go_mod = "//:go.mod")
load("@go_modules//:repositories.bzl", "go_repositories")
go_repositories()
`,
    });
  }

  path(name: string) {
    return join(this.folder, name);
  }

  read(name: string) {
    return readFileSync(this.path(name), "utf8");
  }

  write(files: Record<string, string>) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), text);
    }
  }

  replace(name: string, from: string | RegExp, to: string) {
    const text = this.read(name).replace(from, to);
    if (text === this.read(name)) throw new Error(`${name} does not contain ${from}`);
    this.write({ [name]: text });
  }

  bazel(command: string, ...words: string[]) {
    const startup = ["--nohome_rc", `--output_user_root=${join(this.scratch, "output")}`, "--max_idle_secs=120"];
    // These runs are too short for the JVM's optimising compiler to pay.
    startup.push("--host_jvm_args=-XX:TieredStopAtLevel=1");
    const offline = command === "shutdown" ? [] : ["--experimental_repository_disable_download"];
    return execute("bazel", [...startup, command, ...offline, ...words], { cwd: this.folder });
  }

  /** Builds, and gives each compile action that was not up to date: its archive's name and its runner. */
  async compiles(...words: string[]): Promise<{ archive: string; runner: string }[]> {
    const log = join(this.scratch, "actions.json");
    await succeeds(this.bazel("build", `--execution_log_json_file=${log}`, ...words));
    const actions: { mnemonic: string; listedOutputs: string[]; runner: string }[] = JSON.parse(
      `[${readFileSync(log, "utf8").replace(/^\}\s*\{/gm, "},{")}]`,
    );
    return actions
      .filter(({ mnemonic }) => mnemonic === "SimmerCompile")
      .map(({ listedOutputs, runner }) => ({ archive: listedOutputs[0].replace(/.*\/bin\//, ""), runner }));
  }

  async close() {
    await this.bazel("shutdown");
    spawnSync("chmod", ["-R", "u+w", this.scratch]);
    rmSync(this.scratch, { recursive: true, force: true });
  }
}
