// Works out which files each `//go:embed` pattern matched. `go list` gives only the patterns and the union of
// their files, and has already refused whatever is invalid.

import type { ListedPackage } from "../../toolchain/go-list.ts";
import { filesMatching } from "../../toolchain/sources/embed-patterns.ts";

export function embedPatternsOf(listed: ListedPackage): Record<string, string[]> {
  const patterns = [...listed.EmbedPatterns, ...listed.TestEmbedPatterns];
  const matched = patterns.map((pattern) => [pattern, filesMatching(pattern, listed.EmbedFiles)] as const);
  return Object.fromEntries(matched.filter(([, files]) => files.length > 0));
}
