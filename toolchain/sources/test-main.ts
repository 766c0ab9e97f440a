// Writes the main package of a Bazel test, as the go command does for its own. All text here is byte strings.

import { quote } from "../../compiler/base/text.ts";
import { type File, type FunctionDeclaration, NodeKind } from "../../compiler/syntax/ast.ts";
import { expressionString } from "../../compiler/syntax/print.ts";
import { fromByteString } from "../../host/byte-strings.ts";
import { UserError } from "../../host/user-error.ts";
import { exampleOutput } from "./example-output.ts";

/** The import path of //rules/private/testing:start. */
const startPackage = "+simmer/start";

export interface TestFile {
  readonly file: File;
  readonly isExternalTest: boolean;
}

const kinds = [
  { prefix: "Test", parameter: "T", list: "tests" },
  { prefix: "Benchmark", parameter: "B", list: "benchmarks" },
  { prefix: "Fuzz", parameter: "F", list: "fuzzTargets" },
] as const;

/** `TestX` and `Test_x` are tests, and `Testify` is not. */
function hasPrefix(name: string, prefix: string): boolean {
  return name.startsWith(prefix) && !/^\p{Ll}/u.test(fromByteString(name.slice(prefix.length)));
}

function takesOnly({ signature, typeParameters }: FunctionDeclaration, type: string): boolean {
  const { parameters, results } = signature;
  if (parameters.length !== 1 || results.length + typeParameters.length > 0) return false;
  return new RegExp(`^\\*([^.]+\\.)?${type}$`).test(expressionString(parameters[0].typeExpression));
}

function refuse({ file, name }: FunctionDeclaration, problem: string): never {
  const { line, column } = file.source.place(name.position);
  throw new UserError(fromByteString(`${file.source.name}:${line}:${column}: ${problem}`));
}

class TestFunctions {
  readonly lists = { tests: [] as string[], benchmarks: [] as string[], fuzzTargets: [] as string[] };
  readonly examples: string[] = [];
  testMain: string | null = null;
  readonly usedPackages = new Set<string>();

  add(declaration: FunctionDeclaration, pkg: string): void {
    const { name } = declaration.name;
    const reference = (): string => {
      this.usedPackages.add(pkg);
      return `${pkg}.${name}`;
    };
    const require = (type: string): void => {
      if (takesOnly(declaration, type)) return;
      refuse(declaration, `wrong signature for ${name}, must be: func ${name}(${type.toLowerCase()} *testing.${type})`);
    };
    const kind = kinds.find(({ prefix }) => hasPrefix(name, prefix));
    if (name === "TestMain" && !takesOnly(declaration, "T")) {
      require("M");
      if (this.testMain !== null) refuse(declaration, "multiple definitions of TestMain");
      this.testMain = reference();
    } else if (kind !== undefined) {
      require(kind.parameter);
      this.lists[kind.list].push(`${quote(name)}, ${reference()}`);
    } else if (hasPrefix(name, "Example")) {
      const { signature, file, start, end } = declaration;
      if (signature.parameters.length + signature.results.length > 0) return;
      const text = Buffer.from(file.source.bytes.subarray(start - file.source.base, end - file.source.base));
      const expected = exampleOutput(text.toString("latin1"));
      if (expected)
        this.examples.push(`${quote(name)}, ${reference()}, ${quote(expected.text)}, ${expected.unordered}`);
    }
  }
}

/** `tested` is the import path of the package under test. */
export function testMainSource(tested: string, files: readonly TestFile[]): string {
  const found = new TestFunctions();
  for (const { file, isExternalTest } of files.toSorted(
    (left, right) => +left.isExternalTest - +right.isExternalTest,
  )) {
    for (const declaration of file.declarations) {
      if (declaration.kind === NodeKind.FunctionDeclaration && declaration.receiverSyntax === null)
        found.add(declaration, isExternalTest ? "external" : "internal");
    }
  }
  const importOf = (name: string, path: string): string =>
    `import ${found.usedPackages.has(name) ? name : "_"} ${quote(path)}`;
  const shard = (type: string, entries: readonly string[]): string =>
    `start.Shard([]testing.Internal${type}{\n${entries.map((entry) => `\t\t{${entry}},\n`).join("")}\t})`;
  // A TestMain that returns leaves the exit code in a private field.
  const run =
    found.testMain === null
      ? "os.Exit(m.Run())"
      : `${found.testMain}(m)\n\tos.Exit(int(reflect.ValueOf(m).Elem().FieldByName("exitCode").Int()))`;
  return `package main

import "os"
import ${found.testMain === null ? "_ " : ""}"reflect"
import "testing"
import "testing/internal/testdeps"
import ${quote(startPackage)}
${importOf("internal", tested)}
${importOf("external", `${tested}_test`)}

func main() {
	testdeps.ImportPath = ${quote(tested)}
	tests := ${shard("Test", found.lists.tests)}
	benchmarks := ${shard("Benchmark", found.lists.benchmarks)}
	fuzzTargets := ${shard("FuzzTarget", found.lists.fuzzTargets)}
	examples := ${shard("Example", found.examples)}
	m := testing.MainStart(testdeps.TestDeps{}, tests, benchmarks, fuzzTargets, examples)
	${run}
}
`;
}
