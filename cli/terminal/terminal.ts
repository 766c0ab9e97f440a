// Prints what a build does: diagnostics as the go command prints them, and a progress line on a terminal.

import { relative } from "node:path";
import type { PackageNode } from "../../driver/graph/graph.ts";
import type { Observer } from "../../driver/session/session.ts";
import { type Caller, workingFolder } from "../../host/process/caller.ts";
import { escapeForRegExp } from "../../host/regexp.ts";
import { withSourceLines } from "./source-lines.ts";

const eraseLine = "\r\x1b[K";

/** Names a package's files from the working folder, where that is shorter. */
export function withShortNames(caller: Caller, { listed }: PackageNode, text: string): string {
  const path = relative(workingFolder(caller), listed.Dir) || ".";
  if (listed.Dir === "" || path.length >= listed.Dir.length) return text;
  return text.replace(new RegExp(`(?<=^|\\s)${escapeForRegExp(listed.Dir)}/`, "g"), () => `${path}/`);
}

export class Terminal implements Observer {
  private readonly isLive: boolean;
  private total = 0;
  private done = 0;
  private showsProgress = false;

  constructor(
    protected readonly caller: Caller,
    private readonly verbose: boolean,
  ) {
    this.isLive = caller.columns !== null && caller.environment.TERM !== "dumb";
  }

  message(text: string): void {
    this.clearProgress();
    this.caller.write("stderr", text);
  }

  planned(packages: number): void {
    this.total = packages;
  }

  started(node: PackageNode): void {
    if (this.verbose && !node.listed.Standard) this.message(`${node.listed.ImportPath}\n`);
    this.showProgress(`${node.listed.Standard ? "preparing" : "compiling"} ${node.path}`);
  }

  preparing(node: PackageNode, step: string): void {
    this.showProgress(`${step} ${node.path}`);
  }

  finished(): void {
    this.done++;
  }

  linking(node: PackageNode): void {
    this.showProgress(`linking ${node.path}`);
  }

  printed(node: PackageNode, text: string, _failed?: boolean): void {
    const short = withShortNames(this.caller, node, text);
    this.message(
      `# ${node.listed.ImportPath}\n${this.isLive ? withSourceLines(short, workingFolder(this.caller)) : short}`,
    );
  }

  clearProgress(): void {
    if (this.showsProgress) this.caller.write("stderr", eraseLine);
    this.showsProgress = false;
  }

  protected showProgress(activity: string): void {
    if (!this.isLive) return;
    const line = `[${this.done}/${this.total}] ${activity}`;
    this.caller.write("stderr", eraseLine + line.slice(0, (this.caller.columns || 80) - 1));
    this.showsProgress = true;
  }
}
