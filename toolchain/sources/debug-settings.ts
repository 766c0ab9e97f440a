// Reads the names that GODEBUG takes from an SDK, which may be newer than the list in compiler/sdk.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { optionally } from "../../host/user-error.ts";

export function settingsOfSdk(goRoot: string): string[] | undefined {
  const table = optionally(() => readFileSync(join(goRoot, "src/internal/godebugs/table.go"), "utf8"));
  return table?.match(/^var All .*?^\}/ms)?.[0].match(/(?<=^\s*\{Name: ")\w+/gm) ?? undefined;
}
