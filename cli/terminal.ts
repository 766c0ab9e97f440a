// Prints what a build does: diagnostics as the go command prints them, and a progress line on a terminal.

import { existsSync, realpathSync } from "node:fs";
import { relative } from "node:path";
import type { PackageNode } from "../driver/graph.ts";
import { escapeForRegExp } from "../driver/package-flags.ts";
import type { Observer } from "../driver/session.ts";
import { withSourceLines } from "./source-lines.ts";

const eraseLine = "\r\x1b[K";

/** As the go command sees it: through the symbolic links by which the shell got there. */
function workingFolder(): string {
  const { PWD = "" } = process.env;
  return existsSync(PWD) && realpathSync(PWD) === process.cwd() ? PWD : process.cwd();
}

/** Names a package's files from the working folder, where that is shorter. */
export function withShortNames({ listed }: PackageNode, text: string): string {
  const path = relative(workingFolder(), listed.Dir) || ".";
  if (listed.Dir === "" || path.length >= listed.Dir.length) return text;
  return text.replace(new RegExp(`(?<=^|\\s)${escapeForRegExp(listed.Dir)}/`, "g"), () => `${path}/`);
}

export class Terminal implements Observer {
  private readonly isLive = process.stderr.isTTY && process.env.TERM !== "dumb";
  private total = 0;
  private done = 0;
  private showsProgress = false;

  constructor(private readonly verbose: boolean) {}

  message(text: string): void {
    this.clearProgress();
    process.stderr.write(text);
  }

  planned(packages: number): void {
    this.total = packages;
  }

  started(node: PackageNode): void {
    if (this.verbose && !node.listed.Standard) this.message(`${node.listed.ImportPath}\n`);
    this.showProgress(`${node.listed.Standard ? "preparing" : "compiling"} ${node.path}`);
  }

  finished(): void {
    this.done++;
  }

  linking(node: PackageNode): void {
    this.showProgress(`linking ${node.path}`);
  }

  printed(node: PackageNode, text: string, _failed?: boolean): void {
    const short = withShortNames(node, text);
    this.message(`# ${node.listed.ImportPath}\n${this.isLive ? withSourceLines(short) : short}`);
  }

  clearProgress(): void {
    if (this.showsProgress) process.stderr.write(eraseLine);
    this.showsProgress = false;
  }

  protected showProgress(activity: string): void {
    if (!this.isLive) return;
    const line = `[${this.done}/${this.total}] ${activity}`;
    process.stderr.write(eraseLine + line.slice(0, (process.stderr.columns || 80) - 1));
    this.showsProgress = true;
  }
}
