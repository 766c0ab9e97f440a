// `simmer affected`: prints the packages whose tests a change can reach.

import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { affectedPackages } from "../../driver/affected/affected.ts";
import { changesSince } from "../../driver/affected/changes.ts";
import { Graph } from "../../driver/graph/graph.ts";
import { withGoflags } from "../../driver/session/goflags.ts";
import { buildFlags, resolveSettings } from "../../driver/session/settings.ts";
import { type FlagTable, parseFlags, usageError } from "../../host/flags.ts";
import { isInside } from "../../host/paths.ts";
import { type Origin, runProcess } from "../../host/process/process.ts";
import { ExitCode, UserError } from "../../host/user-error.ts";
import { goList } from "../../toolchain/go-list.ts";
import { findToolchain } from "../../toolchain/toolchain.ts";

export const affectedFlags = {
  base: { kind: "text", help: "the Git revision to compare with, such as origin/main" },
  C: buildFlags.C,
  tags: buildFlags.tags,
  mod: buildFlags.mod,
  modfile: buildFlags.modfile,
} as const satisfies FlagTable;

/** Outside any module of a workspace, the go command refuses `./...`. */
async function withModulesBelow(patterns: readonly string[], origin: Origin): Promise<readonly string[]> {
  const { stdout } = await runProcess("go", ["list", "-m", "-f={{.Dir}}"], { origin });
  const modules = stdout.split("\n").filter((folder) => folder !== "");
  const below = modules.filter((folder) => isInside(folder, origin.folder));
  if (below.length === 0 || modules.some((folder) => isInside(origin.folder, folder))) return patterns;
  return patterns.flatMap((pattern) => (pattern === "./..." ? below.map((folder) => `${folder}/...`) : pattern));
}

export async function affected(words: string[]): Promise<number> {
  const { flags, operands } = parseFlags(affectedFlags, words);
  if (!flags.base || operands.some((operand) => operand.startsWith("-"))) {
    throw usageError("usage: simmer affected -base REV [flags] [PACKAGES]");
  }
  const folder = realpathSync(flags.C ?? ".");
  const origin = { folder, environment: { ...process.env, PWD: folder } };
  const [changes, toolchain] = await Promise.all([changesSince(flags.base, origin), findToolchain(origin)]);
  const { listFlags } = resolveSettings(withGoflags(buildFlags, flags, toolchain.GOFLAGS), true, origin);
  const onMessage = (text: string): void => void process.stderr.write(text);
  const inWorkspace = !/^(off)?\s*$/.test(toolchain.GOWORK);
  const given = operands.length > 0 ? operands : ["./..."];
  const patterns = inWorkspace && given.includes("./...") ? await withModulesBelow(given, origin) : given;
  // With -e, the importers of a deleted package are listed too.
  const listWords = [...listFlags, "-e", "-test", "--", ...patterns];
  const graph = new Graph(await goList(toolchain, listWords, { origin, onMessage }));
  // An empty answer for a mistyped pattern would read as "nothing to test".
  const unmatched = graph.roots.find(({ listed }) => listed.Error && listed.Dir === "" && !listed.ForTest);
  if (unmatched) throw new UserError(unmatched.listed.Error?.Err ?? "");

  const modfile = listFlags.find((flag) => flag.startsWith("-modfile="))?.slice("-modfile=".length);
  const paths = affectedPackages(graph, changes, {
    inWorkspace,
    modfile: modfile && resolve(folder, modfile),
  });
  process.stdout.write(paths.map((path) => `${path}\n`).join(""));
  return ExitCode.success;
}
