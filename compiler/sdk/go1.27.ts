// What Go 1.27 changes in the numbers of 1.26.

import { go126 } from "./go1.26.ts";
import { go127Names } from "./go1.27-names.ts";

const { typelinks: _typeLinks, itablinks: _itabLinks, ...moduledata } = go126.runtime.moduledata;
const { SlotSize: _slotSize, ...mapType } = go126.abi.MapType;

export const go127 = {
  ...go126,
  minorVersion: 27,
  exportVersion: 5,
  namesHashesBySignature: true,
  names: go127Names,
  symbolFlags: { SymFlagABIWrapper: 1 << 14, SymFlagLinknameStd: 1 << 13 },
  relocations: {
    ...go126.relocations,
    R_ADDRCUOFF: 98,
    R_INITORDER: 102,
    R_DWTXTADDR_U1: 103,
    R_DWTXTADDR_U2: 104,
    R_DWTXTADDR_U3: 105,
    R_DWTXTADDR_U4: 106,
  },
  abi: {
    ...go126.abi,
    MapType: {
      ...mapType,
      size: 136,
      KeysOff: 88,
      KeyStride: 96,
      ElemsOff: 104,
      ElemStride: 112,
      ElemOff: 120,
      Flags: 128,
    },
    MaxPtrmaskBytes: 16,
  },
  runtime: {
    ...go126.runtime,
    moduledata: {
      ...moduledata,
      size: 568,
      typedesclen: 304,
      etypes: 312,
      itaboffset: 320,
      itabsize: 328,
      rodata: 336,
      gofunc: 344,
      epclntab: 352,
      textsectmap: 360,
      inittasks: 448,
      hasmain: 512,
    },
  },
};
