// The releases of Bazel that the tests run: Debian's with a WORKSPACE, and conda-forge's with modules.
// None may download anything, so the modules that Bazel itself needs come from a registry of stand-ins.

import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { projectRoot } from "../support/process.ts";

export type Major = 4 | 7 | 9;
export const standIns = join(import.meta.dirname, "stand-ins");

const versions = { 7: "7.7.1", 9: "9.0.0" };
const installations = join(projectRoot, "node_modules/.cache/simmer-bazel");

export interface Bazel {
  program: string;
  startup: string[];
  /** For `.bazelrc`. */
  options: string[];
}

/** In CI the tests run regardless, and fail. */
export function canRun(major: Major): boolean {
  const tool = major === 4 ? "bazel" : "micromamba";
  const isThere = Boolean(process.env.CI) || spawnSync("sh", ["-c", `command -v ${tool}`]).status === 0;
  if (!isThere) console.error(`The tests on Bazel ${major} are skipped, since ${tool} is not installed.`);
  return isThere;
}

function install(version: string): string {
  const prefix = join(installations, version);
  mkdirSync(installations, { recursive: true });
  // Several test files may start at once.
  const script =
    '[ -e "$0/installed" ] || { micromamba create -qy -p "$0" -c conda-forge "$1" && touch "$0/installed"; }';
  execFileSync("flock", [installations, "sh", "-c", script, prefix, `bazel=${version}`]);
  return prefix;
}

function write(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** Serves each module that these MODULE.bazel files ask for, as its stand-in or else as an empty one. */
function writeRegistry(registry: string, askers: string[]): void {
  write(join(registry, "bazel_registry.json"), "{}");
  for (const [, name, version] of askers.join("\n").matchAll(/^bazel_dep\(name = "(.*?)", version = "(.*?)"/gm)) {
    const path = join(registry, "sources", name);
    if (existsSync(join(standIns, name))) cpSync(join(standIns, name), path, { recursive: true });
    write(join(path, "MODULE.bazel"), `module(name = "${name}")\n`);
    const entry = join(registry, "modules", name, version);
    write(join(entry, "MODULE.bazel"), `module(name = "${name}", version = "${version}")\n`);
    write(join(entry, "source.json"), JSON.stringify({ type: "local_path", path }));
    write(join(entry, "../metadata.json"), "{}");
  }
}

export function setUpBazel(major: Major, scratch: string): Bazel {
  if (major === 4) return { program: "bazel", startup: [], options: ["--experimental_repository_disable_download"] };
  const prefix = install(versions[major]);
  // conda's own `bazel` adds --batch, which ends the workers. Its helpers find their libraries only where it put them.
  const program = join(prefix, "bin/bazel-real");
  const bases = join(prefix, "share/bazel/install");
  const [base] = readdirSync(bases)
    .map((name) => join(bases, name))
    .filter((folder) => existsSync(join(folder, "daemonize")));
  const registry = join(scratch, "registry");
  const askers = [join(base, "embedded_tools/MODULE.bazel"), join(projectRoot, "MODULE.bazel")];
  writeRegistry(
    registry,
    askers.map((file) => readFileSync(file, "utf8")),
  );
  const downloads = join(scratch, "downloads.cfg");
  write(downloads, "block *\n");
  return {
    program,
    startup: [`--install_base=${base}`, `--server_javabase=${join(prefix, "lib/jvm")}`],
    options: [
      `--registry=file://${registry}`,
      // Otherwise the sandbox would hide an installation that lies in the temporary folder.
      `--sandbox_add_mount_pair=${tmpdir()}`,
      "--check_direct_dependencies=off",
      ...(major === 7
        ? [`--experimental_downloader_config=${downloads}`, "--noenable_workspace"]
        : [`--downloader_config=${downloads}`]),
    ],
  };
}
