// The build information that `debug.ReadBuildInfo` and `go version -m` show, as the go command writes it.

import { quote } from "../../compiler/base/text.ts";
import { fromByteString, toByteString } from "../../host/byte-strings.ts";
import type { ListedPackage } from "../../toolchain/go-list.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";

type Module = NonNullable<ListedPackage["Module"]>;
export type Setting = readonly [key: string, value: string];

/** What a program records of its checkout. */
export interface Revision {
  readonly settings: readonly Setting[];
  /** The main module's, if it has one. */
  readonly version: string;
}

/** The runtime finds the text between these. */
const startMark = Buffer.from("3077af0c9274080241e1c107e6d618e6", "hex").toString("latin1");
const endMark = Buffer.from("f932433186182072008242104116d8f2", "hex").toString("latin1");

function moduleLines(word: string, { Path, Version, Sum, Replace }: Module): string {
  const line = `${word}\t${Path}\t${Version || "(devel)"}`;
  if (Replace === undefined) return `${line}\t${Sum}\n`;
  return `${line}\n=>\t${Replace.Path}\t${Replace.Version || "(devel)"}\t${Replace.Sum}\n\n`;
}

function settingsOf({ settings, toolchain, caller }: Session, main: PackageNode): Setting[] {
  const optional = (key: string, value: string): Setting[] => (value === "" ? [] : [[key, value]]);
  const showsCgoFlags = toolchain.CGO_ENABLED === "1" && !settings.trimpath;
  const cgoFlags = showsCgoFlags ? ["CGO_CFLAGS", "CGO_CPPFLAGS", "CGO_CXXFLAGS", "CGO_LDFLAGS"] : [];
  return [
    ...optional("-asmflags", settings.asmflags.text),
    ["-buildmode", settings.buildMode],
    // This names the toolchain whose runtime and ABI the program has.
    ["-compiler", "gc"],
    ...optional("-gcflags", settings.gcflags.text),
    ...optional("-ldflags", settings.trimpath ? "" : settings.ldflags.text),
    ...optional("-cover", settings.coverage ? "true" : ""),
    ...optional("-race", settings.detectsRaces ? "true" : ""),
    ...optional("-tags", settings.tags),
    ...optional("-trimpath", settings.trimpath ? "true" : ""),
    ...optional("DefaultGODEBUG", main.listed.DefaultGODEBUG),
    ["CGO_ENABLED", toolchain.CGO_ENABLED],
    ...cgoFlags.map((name): Setting => [name, caller.environment[name] ?? ""]),
    ["GOARCH", toolchain.GOARCH],
    ...optional("GOEXPERIMENT", toolchain.GOEXPERIMENT),
    ...optional("GOFIPS140", toolchain.GOFIPS140 === "off" ? "" : toolchain.GOFIPS140),
    ["GOOS", toolchain.GOOS],
    toolchain.GOARCH === "arm64" ? ["GOARM64", toolchain.GOARM64] : ["GOAMD64", toolchain.GOAMD64],
  ];
}

/** The `modinfo` line for the linker's importcfg. */
export function modinfoLine(session: Session, main: PackageNode, revision: Revision): string {
  const mainModule = main.listed.Module;
  const dependencies = new Map<string, Module>();
  for (const { listed } of session.graph.linkedInto(main)) {
    if (listed.Module && listed.Module.Path !== mainModule?.Path) dependencies.set(listed.Module.Path, listed.Module);
  }
  const settingLines = [...settingsOf(session, main), ...revision.settings].map(([key, value]) => {
    const oneLine = value.replaceAll("\n", " ");
    return `build\t${key}=${/[ \t\r"`]/.test(oneLine) ? fromByteString(quote(toByteString(oneLine))) : oneLine}\n`;
  });
  const text = [
    `path\t${main.path}\n`,
    mainModule ? moduleLines("mod", { ...mainModule, Version: mainModule.Version || revision.version }) : "",
    ...[...dependencies.keys()].sort().map((path) => moduleLines("dep", dependencies.get(path) as Module)),
    ...settingLines,
  ].join("");
  return `modinfo ${fromByteString(quote(startMark + toByteString(text) + endMark))}\n`;
}
