// A workspace that holds esbuild, with BUILD files from the real Gazelle, which the rules build from its Go module.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { moduleFolder, programs } from "../support/corpus.ts";
import { projectRoot, succeeds } from "../support/process.ts";
import { goDeps, Workspace } from "./workspace.ts";

export async function esbuildWorkspace(...flags: string[]): Promise<Workspace> {
  const moduleFile = (name: string) => [name, readFileSync(join(import.meta.dirname, "gazelle", name), "utf8")];
  const directives = readFileSync(join(projectRoot, "docs/bazel.md"), "utf8").match(/^# gazelle:.*\n/gm) ?? [];
  const workspace = new Workspace(9, {
    "MODULE.bazel": `use_repo(toolchain, "io_bazel_rules_go")\n${goDeps("com_github_bazelbuild_bazel_gazelle", "org_golang_x_sys")}`,
    ...Object.fromEntries(["go.mod", "go.sum"].map(moduleFile)),
    "BUILD.bazel": directives.join(""),
  });
  try {
    const sources = ["cmd", "internal", "pkg"].map((name) => join(moduleFolder(programs.esbuild.module), name));
    // The module cache is read-only.
    execFileSync("cp", ["-R", "--no-preserve=mode", ...sources, workspace.folder]);
    await succeeds(workspace.bazel("run", ...flags, "@com_github_bazelbuild_bazel_gazelle//cmd/gazelle"));
    return workspace;
  } catch (error) {
    await workspace.close();
    throw error;
  }
}
