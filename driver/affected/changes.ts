// Asks Git which files differ from a revision, uncommitted and untracked ones included.

import { realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { isInside } from "../../host/paths.ts";
import { type Origin, runProcess } from "../../host/process/process.ts";
import { isSystemError, optionally, UserError } from "../../host/user-error.ts";

export interface Changes {
  /** The top folder of the repository. */
  readonly root: string;
  /** Absolute names. A rename gives both names, and a submodule or a symbolic link may stand for a whole folder. */
  readonly paths: readonly string[];
}

const linkMode = "120000";

class Git {
  constructor(private readonly origin: Origin) {}

  /** Null if the answer is no. */
  async ask(...words: string[]): Promise<string | null> {
    const { exitCode, stdout, stderr } = await runProcess("git", words, { origin: this.origin }).catch((error) => {
      throw isSystemError(error) ? new UserError("cannot find the git command on PATH") : error;
    });
    if (exitCode > 1) throw new UserError(`git ${words[0]}: ${stderr.trim().replace(/^fatal: /, "")}`);
    return exitCode === 0 ? stdout.replace(/\n$/, "") : null;
  }

  async list(command: string, ...words: string[]): Promise<string[]> {
    const text = await this.ask(command, "-z", ...words);
    if (text === null) throw new UserError(`git ${command} failed`);
    return text.split("\0").filter((entry) => entry !== "");
  }
}

/** Where HEAD branched from `base`, so that later work on the base does not count. */
async function startingPoint(git: Git, base: string): Promise<string> {
  const commit = await git.ask("rev-parse", "--verify", "--quiet", "--end-of-options", `${base}^{commit}`);
  if (commit === null) {
    throw new UserError(`-base ${base} names no commit\n\tin a shallow clone, fetch it first: git fetch --unshallow`);
  }
  const fork = await git.ask("merge-base", commit, "HEAD");
  const head = await git.ask("rev-parse", "HEAD");
  // A shallow clone may lack the fork. If HEAD is the fork, the branch may have been moved back.
  return fork === null || fork === head ? commit : fork;
}

/** Adds the other names that symbolic links give to the paths. */
function withAliases(paths: readonly string[], links: readonly string[]): string[] {
  const aliases = links.flatMap((link) => {
    const target = optionally(() => realpathSync(link));
    // A link that leads nowhere may have lost its target in this change.
    if (target === undefined) return paths.length > 0 ? [link] : [];
    return paths.flatMap((path) => {
      if (isInside(path, target)) return link + path.slice(target.length);
      return isInside(target, path) ? link : [];
    });
  });
  return [...new Set([...paths, ...aliases])];
}

export async function changesSince(base: string, origin: Origin): Promise<Changes> {
  const root = realpathSync((await new Git(origin).ask("rev-parse", "--show-toplevel")) ?? origin.folder);
  const git = new Git({ ...origin, folder: root });
  const start = await startingPoint(git, base);
  const [edited, untracked, index] = await Promise.all([
    git.list("diff", "--name-only", "--no-renames", "--ignore-submodules=none", start, "--"),
    git.list("ls-files", "--others", "--exclude-standard"),
    git.list("ls-files", "--stage"),
  ]);
  const links = index.filter((entry) => entry.startsWith(linkMode));
  const paths = withAliases(
    [...edited, ...untracked].map((name) => resolve(root, name)),
    links.map((entry) => join(root, entry.slice(entry.indexOf("\t") + 1))),
  );
  return { root, paths };
}
