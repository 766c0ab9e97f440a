// Installs Simmer as users do, outside the checkout, and builds a program with it alone and under Bazel.

import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import test from "ava";
import { canRun } from "../bazel/releases.ts";
import { Workspace } from "../bazel/workspace.ts";
import { execute, projectRoot, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const scratch = mkdtempSync(join(tmpdir(), "simmer-package-"));
const clone = join(scratch, "clone");
const env = { npm_config_prefer_offline: "true" };

const sources = {
  "go.mod": "module example.com\n\ngo 1.26\n",
  "main.go": 'package main\n\nimport "fmt"\n\nfunc main() { fmt.Println("installed", 6*7) }\n',
  "BUILD.bazel": `load("@rules_simmer//rules:defs.bzl", "go_binary")
go_binary(name = "hello", srcs = ["main.go"])
`,
};

test.before(async () => {
  const filter = (name: string) => !/^(node_modules|dist|\.git|bazel-.*)$/.test(basename(name));
  for (const name of readdirSync(projectRoot).filter(filter)) {
    cpSync(join(projectRoot, name), join(clone, name), { recursive: true });
  }
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  for (const words of [["init"], ["add", "."], [...identity, "commit", "-m", "Simmer"]]) {
    await succeeds(execute("git", words, { cwd: clone }));
  }
});

test.after.always(() => rmSync(scratch, { recursive: true, force: true }));

/** A page, and the local files that its links lead to, directly or not. */
function linkedPages(start: string) {
  const pages = new Set([start]);
  for (const page of pages) {
    if (!page.endsWith(".md") || !existsSync(page)) continue;
    const prose = readFileSync(page, "utf8").replace(/```.*?```|`[^`]*`/gs, "");
    for (const [, link] of prose.matchAll(/\]\(([^)#:]+)(?:#[^)]*)?\)/g)) pages.add(join(dirname(page), link));
  }
  return pages;
}

async function checkInstallation(t, command: string, installed: string) {
  t.deepEqual(readdirSync(installed).sort(), [
    "BUILD.bazel",
    "MODULE.bazel",
    "README.md",
    "WORKSPACE",
    "dist",
    "docs",
    "package.json",
    "rules",
  ]);
  const pages = linkedPages(join(installed, "README.md"));
  t.true(pages.has(join(installed, "docs/commands.md")));
  t.deepEqual(
    [...pages].filter((page) => !existsSync(page)),
    [],
  );
  const repository = new Repository(t, sources);
  await succeeds(execute(command, ["build", "-o", repository.program], { cwd: repository.folder }));
  t.is(await repository.run(), "installed 42\n");
}

test.serial("the file from npm pack installs into a project, and needs no other package", async (t) => {
  const { stdout } = await succeeds(
    execute("npm", ["pack", "--silent", "--pack-destination", scratch], { cwd: clone, env }),
  );
  const project = join(scratch, "project");
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), "{}");
  await succeeds(execute("npm", ["install", "--offline", join(scratch, stdout.trim())], { cwd: project }));
  const modules = join(project, "node_modules");
  t.deepEqual(
    readdirSync(modules).filter((name) => !name.startsWith(".")),
    ["simmer"],
  );
  await checkInstallation(t, join(modules, ".bin/simmer"), join(modules, "simmer"));
});

(canRun(9) ? test.serial : test.serial.skip)("Bazel builds with the installed package", async (t) => {
  const workspace = new Workspace(9, sources, join(scratch, "project/node_modules/simmer"));
  t.teardown(() => workspace.close());
  t.is((await succeeds(workspace.bazel("run", "//:hello"))).stdout, "installed 42\n");
});

test.serial("a git URL installs globally", async (t) => {
  const prefix = join(scratch, "prefix");
  const words = ["install", "--global", "--prefix", prefix, `git+file://${clone}`];
  await succeeds(execute("npm", words, { cwd: scratch, env }));
  await checkInstallation(t, join(prefix, "bin/simmer"), join(prefix, "lib/node_modules/simmer"));
});
