// The state of the checkout that a program is built from, for its build information.

import { readFileSync, statSync } from "node:fs";
import { LRUCache } from "lru-cache";
import { ancestorsOf, isInside } from "../../host/paths.ts";
import { workingFolder } from "../../host/process/caller.ts";
import { type Origin, runProcess } from "../../host/process/process.ts";
import { isSystemError, optionally, UserError } from "../../host/user-error.ts";
import type { Setting } from "./build-info.ts";
import type { Commit } from "./module-version.ts";

/** What the go command knows a repository by. A worktree or a submodule, whose `.git` is a file, is none. */
const marks = [".git/", ".hg/", ".bzr/", ".svn/", ".fslckout", "_FOSSIL_"];

function has(folder: string, mark: string): boolean {
  return optionally(() => statSync(`${folder}/${mark}`, { throwIfNoEntry: false })) !== undefined;
}

function repositoryOf(folder: string): string | undefined {
  return ancestorsOf(folder).find((ancestor) => marks.some((mark) => has(ancestor, mark)));
}

function failure(cause: string): UserError {
  return new UserError(`error obtaining VCS status: ${cause}\n\tuse -buildvcs=false to build without it`);
}

/** The repository whose state belongs in the program, if any. `isDemanded` is for `-buildvcs=true`. */
export function repositoryToRecord(
  folders: { readonly main: string; readonly module: string },
  origin: Origin,
  isDemanded: boolean,
): string | undefined {
  const current = repositoryOf(workingFolder(origin));
  if (current === undefined || !(isInside(folders.module, current) || isInside(current, folders.module))) return;
  const other = [folders.main, folders.module].find((folder) => repositoryOf(folder) !== current);
  if (other === undefined && has(current, marks[0])) return current;
  if (!isDemanded) return;
  throw failure(other ? `${other} is not in ${current}, the working folder's repository` : "Simmer reads only Git's");
}

export interface Checkout {
  readonly settings: readonly Setting[];
  /** Null in a repository without commits. */
  readonly commit: Commit | null;
}

type Git = (...words: string[]) => ReturnType<typeof runProcess>;

/** Finding them walks the history. The key is all that they follow from. */
const reachableTags = new LRUCache<string, Commit["tags"]>({ max: 16 });
/** The commit, and for an annotated tag the tag's own object first. */
const tagFormat = "--format=%(refname:strip=2) %(objectname) %(*objectname)";

async function tagsOf(git: Git, key: string, revision: string): Promise<Commit["tags"]> {
  const known = reachableTags.get(key);
  if (known) return known;
  const { exitCode, stdout } = await git("for-each-ref", tagFormat, `--merged=${revision}`, "refs/tags");
  const tags = stdout.split("\n").map((line) => [line.split(" ")[0], line.trimEnd().endsWith(revision)] as const);
  if (exitCode === 0) reachableTags.set(key, tags);
  return tags;
}

/** Nothing if there is no `git`, unless it is demanded. */
export async function readCheckout(folder: string, origin: Origin, isDemanded: boolean): Promise<Checkout> {
  const git: Git = (...words) => runProcess("git", words, { folder, origin, isQuery: true });
  const results = await Promise.all([
    git("--no-optional-locks", "status", "--porcelain"),
    git("-c", "log.showsignature=false", "log", "-1", "--format=%H:%ct"),
    git("show-ref", "--tags"),
  ]).catch((error: unknown) => {
    if (!isSystemError(error)) throw error;
    if (isDemanded) throw failure("cannot find git on PATH");
  });
  if (!results) return { settings: [], commit: null };
  const [status, log, allTags] = results;
  if (status.exitCode !== 0)
    throw failure(`exit status ${status.exitCode}\n${status.stderr}`.trimEnd().replaceAll("\n", "\n\t"));
  const isModified = status.stdout !== "";
  const modified: Setting = ["vcs.modified", String(isModified)];
  // It fails in a repository without commits.
  if (log.exitCode !== 0) return { settings: [["vcs", "git"], modified], commit: null };
  const [, revision, seconds] = /^(\w+):(\d{1,12})$/.exec(log.stdout.trim()) ?? [];
  if (revision === undefined) throw failure("git log printed no revision");
  const time = new Date(Number(seconds) * 1000).toISOString().replace(".000", "");
  // Deepening a shallow clone gives the commit more ancestors.
  const shallow = optionally(() => readFileSync(`${folder}/.git/shallow`, "latin1"));
  const key = [folder, revision, allTags.stdout, shallow].join("\n");
  const tags = allTags.stdout === "" ? [] : await tagsOf(git, key, revision);
  return {
    settings: [["vcs", "git"], ["vcs.revision", revision], ["vcs.time", time], modified],
    commit: { revision, time, isModified, tags },
  };
}
