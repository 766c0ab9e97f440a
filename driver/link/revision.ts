// The state of the checkout that a program is built from, for its build information.

import { statSync } from "node:fs";
import { ancestorsOf, isInside } from "../../host/paths.ts";
import { workingFolder } from "../../host/process/caller.ts";
import { type Origin, runProcess } from "../../host/process/process.ts";
import { isSystemError, optionally, UserError } from "../../host/user-error.ts";
import type { Setting } from "./build-info.ts";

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

/** Nothing if there is no `git`, unless it is demanded. */
export async function revisionSettings(folder: string, origin: Origin, isDemanded: boolean): Promise<Setting[]> {
  const git = (...words: string[]): ReturnType<typeof runProcess> =>
    runProcess("git", words, { folder, origin, isQuery: true });
  const results = await Promise.all([
    git("--no-optional-locks", "status", "--porcelain"),
    git("-c", "log.showsignature=false", "log", "-1", "--format=%H:%ct"),
  ]).catch((error: unknown) => {
    if (!isSystemError(error)) throw error;
    if (isDemanded) throw failure("cannot find git on PATH");
  });
  if (!results) return [];
  const [status, commit] = results;
  if (status.exitCode !== 0)
    throw failure(`exit status ${status.exitCode}\n${status.stderr}`.trimEnd().replaceAll("\n", "\n\t"));
  const settings: Setting[] = [["vcs", "git"]];
  // It fails in a repository without commits.
  if (commit.exitCode === 0) {
    const [, revision, seconds] = /^(\w+):(\d{1,12})$/.exec(commit.stdout.trim()) ?? [];
    if (revision === undefined) throw failure("git log printed no revision");
    const time = new Date(Number(seconds) * 1000).toISOString().replace(".000", "");
    settings.push(["vcs.revision", revision], ["vcs.time", time]);
  }
  return [...settings, ["vcs.modified", String(status.stdout !== "")]];
}
