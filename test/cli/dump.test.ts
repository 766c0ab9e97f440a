// `-dump STAGE`: the IR of each function, as one stage of the code generator leaves it.

import test from "ava";
import { lastStage, stages } from "../../compiler/codegen/compile-function.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const sources = {
  "go.mod": "module example.com\n\ngo 1.26\n",
  "sum.go": `package sum

func Sum(n int) (sum int) {
	for i := 0; i < n; i++ {
		sum += i
	}
	return sum
}
`,
};

test("-dump prints the IR after the stage that it names, and -S after the last", async (t) => {
  const repository = new Repository(t, sources);
  const printed = async (flags: string) => (await succeeds(repository.simmer("build", `-gcflags=${flags}`))).stderr;
  const lowered = await printed("-dump=lower");
  t.regex(lowered, /write variable/);
  t.notRegex(lowered, /\bphi\b/i);
  t.regex(await printed("-dump ssa"), /\bphi\b/i);
  t.is(await printed(`-dump=${lastStage}`), await printed("-S"));
});

test("an unknown stage is an error that lists the stages", async (t) => {
  t.like(await new Repository(t, sources).simmer("build", "-gcflags=-dump=regalloc"), {
    exitCode: 1,
    stderr: `# example.com\ncompile: -dump must be one of ${stages.join(", ")}\n`,
  });
});
