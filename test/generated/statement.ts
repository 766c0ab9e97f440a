// Generated source as a tree, from which any statement can be taken out: that is how a failure is shrunk.

/** Text around blocks of further statements. */
export type Statement = (string | Statement[])[];

export function text(statement: Statement): string {
  return statement.map((part) => (typeof part === "string" ? part : part.map(text).join("\n"))).join("\n");
}

/** Takes out statements for as long as `fails` holds. */
export async function shrink(statement: Statement, fails: () => Promise<boolean>): Promise<void> {
  for (const block of statement) {
    if (typeof block === "string") continue;
    for (let span = block.length; span >= 1; span >>= 1) {
      for (let start = 0; start < block.length; ) {
        const removed = block.splice(start, span);
        if (await fails()) continue;
        block.splice(start, 0, ...removed);
        start += span;
      }
    }
    for (const inner of block) await shrink(inner, fails);
  }
}
