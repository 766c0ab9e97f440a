// The `.debug_abbrev` section: the SDK's forms, and one of our own for padding.

import { abbreviations } from "../../compiler/sdk/dwarf-abbreviations.ts";
import type { DwarfVersion } from "../../compiler/sdk/dwarf-format.ts";
import { bytesOf } from "../layout/fragment.ts";

const tags: Readonly<Record<string, number>> = {
  array_type: 0x01,
  formal_parameter: 0x05,
  lexical_block: 0x0b,
  member: 0x0d,
  pointer_type: 0x0f,
  compile_unit: 0x11,
  structure_type: 0x13,
  subroutine_type: 0x15,
  typedef: 0x16,
  unspecified_parameters: 0x18,
  inlined_subroutine: 0x1d,
  subrange_type: 0x21,
  base_type: 0x24,
  constant: 0x27,
  subprogram: 0x2e,
  variable: 0x34,
  unspecified_type: 0x3b,
  lo_user: 0x4080,
};

const forms = {
  addr: 0x01,
  block4: 0x04,
  data4: 0x06,
  string: 0x08,
  block1: 0x0a,
  data1: 0x0b,
  flag: 0x0c,
  sdata: 0x0d,
  udata: 0x0f,
  ref_addr: 0x10,
  sec_offset: 0x17,
  addrx: 0x1b,
};

type Form = keyof typeof forms;

/** The number of each, and its usual form in version 5. */
const attributes: Readonly<Record<string, readonly [number, Form]>> = {
  location: [0x02, "block1"],
  name: [0x03, "string"],
  byte_size: [0x0b, "udata"],
  stmt_list: [0x10, "sec_offset"],
  low_pc: [0x11, "addrx"],
  high_pc: [0x12, "udata"],
  language: [0x13, "data1"],
  comp_dir: [0x1b, "string"],
  const_value: [0x1c, "sdata"],
  inline: [0x20, "data1"],
  producer: [0x25, "string"],
  abstract_origin: [0x31, "ref_addr"],
  count: [0x37, "udata"],
  data_member_location: [0x38, "udata"],
  decl_file: [0x3a, "data4"],
  decl_line: [0x3b, "udata"],
  encoding: [0x3e, "data1"],
  external: [0x3f, "flag"],
  frame_base: [0x40, "block1"],
  type: [0x49, "ref_addr"],
  variable_parameter: [0x4b, "flag"],
  ranges: [0x55, "sec_offset"],
  trampoline: [0x56, "flag"],
  call_file: [0x58, "data4"],
  call_line: [0x59, "udata"],
  addr_base: [0x73, "sec_offset"],
  go_kind: [0x2900, "data1"],
  go_key: [0x2901, "ref_addr"],
  go_elem: [0x2902, "ref_addr"],
  go_embedded_field: [0x2903, "flag"],
  go_runtime_type: [0x2904, "addr"],
  go_package_name: [0x2905, "string"],
  go_dict_index: [0x2906, "udata"],
  go_closure_offset: [0x2907, "udata"],
};

/** An entry of no meaning, with a block of any length. */
export const paddingAbbreviation = abbreviations.length + 1;

export function abbreviationTable(version: DwarfVersion): Uint8Array {
  return bytesOf((output) => {
    [...abbreviations, "lo_user const_value:block4"].forEach((row, index) => {
      const [tag, ...words] = row.split(" ");
      output.varint(index + 1);
      output.varint(tags[tag.replace("+", "")]);
      output.uint8(tag.endsWith("+") ? 1 : 0);
      for (const [name, form] of words.map((word) => word.split(":"))) {
        if (version === 4 && name === "addr_base") continue;
        const [number, usual] = attributes[name];
        output.varint(number);
        output.varint(forms[(form as Form | undefined) ?? (version === 4 && name.endsWith("_pc") ? "addr" : usual)]);
      }
      output.zeros(2);
    });
    output.uint8(0);
  });
}
