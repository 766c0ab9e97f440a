// A Bazel workspace in a scratch folder, with a server and an output base of its own.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { execute, projectRoot, simmerBin, succeeds } from "../support/process.ts";
import { type Bazel, type Major, setUpBazel } from "./releases.ts";

function setUpFile(major: Major, rules: string): Record<string, string> {
  const path = JSON.stringify(rules);
  if (major === 4)
    return {
      WORKSPACE: `local_repository(name = "rules_simmer", path = ${path})
load("@rules_simmer//rules:repositories.bzl", "simmer_modules", "simmer_toolchain")
simmer_toolchain()
simmer_modules(name = "go_modules", go_mod = "//:go.mod")
load("@go_modules//:repositories.bzl", "go_repositories")
go_repositories()
`,
    };
  return {
    "MODULE.bazel": `bazel_dep(name = "rules_simmer")
local_path_override(module_name = "rules_simmer", path = ${path})
toolchain = use_extension("@rules_simmer//rules:extensions.bzl", "toolchain")
`,
  };
}

/** Lines for MODULE.bazel. */
export function goDeps(...repositories: string[]): string {
  return `go_deps = use_extension("@rules_simmer//rules:extensions.bzl", "go_deps")
go_deps.from_file(go_mod = "//:go.mod")
use_repo(go_deps, ${repositories.map((name) => JSON.stringify(name)).join(", ")})
`;
}

export class Workspace {
  readonly scratch = mkdtempSync(join(tmpdir(), "simmer-bazel-"));
  /** A copy of what a user's checkout of Simmer has. */
  readonly checkout = join(this.scratch, "checkout");
  folder: string;
  readonly env: Record<string, string> = {};
  private readonly release: Bazel;

  /**
   * Without `files`, the workspace is the checkout itself. With `installed`, the rules come from there instead.
   * A MODULE.bazel among the files is added to the lines that name Simmer.
   */
  constructor(
    readonly major: Major,
    files?: Record<string, string>,
    installed?: string,
  ) {
    const names = ["WORKSPACE", "MODULE.bazel", "BUILD.bazel", ".bazelrc", ".bazelignore", "package.json", "rules"];
    for (const name of [...names, "examples"])
      cpSync(join(projectRoot, name), join(this.checkout, name), { recursive: true });
    cpSync(dirname(simmerBin), join(this.checkout, "dist"), { recursive: true });
    this.release = setUpBazel(major, this.scratch);
    this.folder = files ? join(this.scratch, "user") : this.checkout;
    if (!files) return;
    const { "MODULE.bazel": more = "", ...others } = files;
    const setUp = setUpFile(major, installed ?? this.checkout);
    if (major !== 4) setUp["MODULE.bazel"] += more;
    const rc = "build --coverage_report_generator=@rules_simmer//rules:no_coverage\n";
    this.write({ "BUILD.bazel": "", ".bazelrc": rc, ...others, ...setUp });
  }

  path(name: string) {
    return join(this.folder, name);
  }

  read(name: string) {
    return readFileSync(this.path(name), "utf8");
  }

  /** Bazel writes none while it has nothing to record. */
  get lockFile() {
    return existsSync(this.path("MODULE.bazel.lock")) ? this.read("MODULE.bazel.lock") : "";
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
    const { program, options } = this.release;
    const offline = command === "shutdown" ? [] : options;
    return execute(program, [...this.release.startup, ...startup, command, ...offline, ...words], {
      cwd: this.folder,
      env: this.env,
    });
  }

  /** Runs a program, and gives its standard output. */
  async run(...words: string[]): Promise<string> {
    return (await succeeds(this.bazel("run", ...words))).stdout;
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
