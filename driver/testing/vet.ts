// An explicit `-vet`: has `go vet` check each tested package, as `go test` does.

import { join } from "node:path";
import { usageError } from "../../host/flags.ts";
import { runProcess } from "../../host/process/process.ts";
import { commandLinePackage, type PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";

/** The flags for `go vet`, or null if it is not to run. */
export function vetFlagsOf(list = ""): string[] | null {
  if (list === "" || list === "off") return null;
  if (list === "all") return [];
  const names = list.split(",");
  if (names.some((name) => !/^\w+$/.test(name) || name === "off" || name === "all"))
    throw usageError(`invalid value ${JSON.stringify(list)} for flag -vet: expected off, all, or names of checks`);
  return names.map((name) => `-${name}`);
}

export class Vet {
  /** Each run keeps all processors busy, and leaves facts about shared imports for the next. */
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly session: Session,
    private readonly list: string | undefined,
    /** The command line's. */
    private readonly patterns: readonly string[],
  ) {}

  /** Prints any findings. */
  passes(tested: PackageNode): Promise<boolean> {
    const checks = vetFlagsOf(this.list);
    if (checks === null) return Promise.resolve(true);
    const result = this.last.then(() => this.run(tested, checks));
    this.last = result.catch(() => {});
    return result;
  }

  private async run(tested: PackageNode, checks: readonly string[]): Promise<boolean> {
    const { toolchain, settings, caller, observer } = this.session;
    const operands = tested.path === commandLinePackage ? this.patterns : [tested.path];
    const words = ["vet", ...settings.listFlags.filter((flag) => flag !== "-cover"), ...checks, "--", ...operands];
    const { exitCode, stdout, stderr } = await runProcess(join(toolchain.GOROOT, "bin", "go"), words, {
      origin: caller,
      environment: { GOTOOLCHAIN: "local", GOROOT: toolchain.GOROOT },
    });
    if (exitCode !== 0) observer.printed(tested, (stdout + stderr).replace(/^# .*\n/gm, ""), true);
    return exitCode === 0;
  }
}
