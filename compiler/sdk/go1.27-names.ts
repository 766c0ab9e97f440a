// What Go 1.27 changes in the lists of names of 1.26.

import { builtinsNamed, go126Names, words } from "./go1.26-names.ts";

/** What now stands in the place of each of these builtins. */
const replacedBuiltins: Readonly<Record<string, string>> = {
  growslice: "growslice growsliceBuf growsliceBufNoAlias growsliceNoAlias",
  panicunsafestringnilptr: "panicunsafestringnilptr moveSlice moveSliceNoScan moveSliceNoCap moveSliceNoCapNoScan",
  x86HasPOPCNT: "x86HasAVX@0 x86HasFMA@0 x86HasPOPCNT@0",
  x86HasFMA: "",
  loong64HasLSX: "loong64HasDBAR_HINTS@0 loong64HasLSX@0",
  asanregisterglobals: "asanregisterglobals KeepAlive",
  gcWriteBarrier: [1, 2, 3, 4, 5, 6, 7, 8].map((count) => `gcWriteBarrier${count}`).join(" "),
  morestack_noctxt: `morestack_noctxt@0 ${words("AX CX DX BX BP SI DI R8 R9 R10 R11 R12 R13 R14 R15")
    .map((register) => `retpoline${register}@0`)
    .join(" ")} tls_g@0`,
};

const { iter: _iter, ...reservedLinkNames } = go126Names.reservedLinkNames;

export const go127Names: typeof go126Names = {
  builtins: go126Names.builtins.flatMap((builtin) => {
    const replacement = replacedBuiltins[builtin.name.replace("runtime.", "")];
    return replacement === undefined ? builtin : builtinsNamed(replacement);
  }),
  reservedLinkNames,
  experiments: [...go126Names.experiments.filter((name) => name !== "goroutineleakprofile"), "mapsplitgroup"],
  defaultExperiments: [...go126Names.defaultExperiments, "jsonv2", "sizespecializedmalloc"],
};
