import ava from "ava";
import { canRun, type Major } from "./releases.ts";
import { Workspace } from "./workspace.ts";

/** Gives `test` for a file whose tests run in series on one workspace, which is closed after them. */
export function testsOn(major: Major, files?: Record<string, string>) {
  if (!canRun(major)) return { test: ava.serial.skip, workspace: undefined as Workspace };
  const workspace = new Workspace(major, files);
  ava.after.always(() => workspace.close());
  return { test: ava.serial, workspace };
}
