import test from "ava";
import { runRelinkChain } from "./relink-chains.ts";

test("a warm link equals a cold one, whether it patches, grows, shrinks or gains an import", async (t) => {
  const { edits, ...kinds } = await runRelinkChain(4, 40);
  t.is(edits, 40);
  for (const [kind, count] of Object.entries(kinds)) t.true(count > 0 && count < edits, `${count} of ${kind}`);
});
