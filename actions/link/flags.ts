// The SDK linker's flags, as far as Simmer's linker has them.

import { hash } from "node:crypto";
import { symbolPrefix } from "../../compiler/check/directives.ts";
import { toByteString } from "../../host/byte-strings.ts";
import { type FlagTable, parseFlags } from "../../host/flags.ts";
import type { Environment } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";
import { Unsupported } from "../../linker/input/errors.ts";
import type { LinkOptions } from "../../linker/options.ts";

const text = { kind: "text", help: "" } as const;
const toggle = { kind: "switch", help: "" } as const;

const ownFlags = {
  X: { kind: "list", help: "" },
  s: toggle,
  w: toggle,
  B: text,
  buildid: text,
  buildmode: text,
  linkmode: text,
  checklinkname: toggle,
  race: toggle,
  compressdwarf: toggle,
  // These two mean nothing to a link without the C compiler, and with an importcfg.
  extldflags: text,
  installsuffix: text,
} as const satisfies FlagTable;

type FlagOptions = Omit<LinkOptions, "objectHeader" | "interpreter" | "folders" | "hasProbes">;

function lacking(flag: string): Unsupported {
  return new Unsupported(`it was given ${flag}`);
}

function stringVariable(definition: string): [string, string] {
  const [, path, name, value] = /^([^=]*)(\.[^=.]*)=(.*)$/s.exec(toByteString(definition)) ?? [];
  if (value === undefined) throw lacking(`-X ${definition}`);
  return [symbolPrefix(path) + name, value];
}

function gnuBuildIdOf(asked: string, goBuildId: string): string {
  if (asked === "none" || (asked === "" && goBuildId === "")) return "";
  if (asked === "" || (asked === "gobuildid" && goBuildId !== "")) {
    const digest = hash("sha256", Buffer.from(goBuildId, "latin1"), "buffer");
    // As the SDK's linker derives it.
    digest[0] ^= 0xff;
    return digest.toString("latin1", 0, 20);
  }
  if (!/^0x([\da-fA-F]{2}){0,32}$/.test(asked)) throw lacking(`-B ${asked}`);
  return Buffer.from(asked.slice(2), "hex").toString("latin1");
}

function parsed(words: readonly string[]): ReturnType<typeof parseFlags<typeof ownFlags>> {
  try {
    return parseFlags(ownFlags, words);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw lacking(/-\S+$/.exec(error.message)?.[0] ?? words.join(" "));
  }
}

/** Throws `Unsupported` for malformed flags too, since the SDK's linker says best what is wrong with them. */
export function optionsOf(words: readonly string[]): FlagOptions {
  const { flags, operands } = parsed(words);
  const { s = false, buildid = "", buildmode = "exe", linkmode = "auto" } = flags;
  if (operands.length > 0) throw lacking(operands[0]);
  if (buildmode !== "exe") throw lacking(`-buildmode=${buildmode}`);
  if (linkmode !== "auto" && linkmode !== "internal") throw lacking(`-linkmode=${linkmode}`);
  const hasDwarf = !(flags.w ?? s);
  if (hasDwarf && flags.compressdwarf) throw lacking("-compressdwarf");
  const goBuildId = toByteString(buildid);
  return {
    strings: new Map(flags.X?.map(stringVariable)),
    goBuildId,
    gnuBuildId: gnuBuildIdOf(flags.B ?? "", goBuildId),
    hasDwarf,
    hasSymbols: !s,
    checksLinkNames: flags.checklinkname ?? true,
    detectsRaces: flags.race ?? false,
  };
}

/** Why only the SDK's linker will do, if that shows before any archive is read. */
export function reasonForSdkLinker(words: readonly string[], environment: Environment): string | undefined {
  const { SIMMER_LINKER = "", GO_EXTLINK_ENABLED } = environment;
  if (SIMMER_LINKER === "sdk") return "SIMMER_LINKER is sdk";
  if (!["", "simmer"].includes(SIMMER_LINKER))
    throw new UserError(`SIMMER_LINKER=${SIMMER_LINKER}: expected simmer or sdk`);
  if (GO_EXTLINK_ENABLED === "1") return "GO_EXTLINK_ENABLED is 1";
  try {
    optionsOf(words);
    return undefined;
  } catch (error) {
    if (error instanceof Unsupported) return error.message;
    throw error;
  }
}
