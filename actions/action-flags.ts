// Declares an action's flag once: how it is parsed, what the help says of it, and which values it may have.

import * as z from "zod/mini";
import type { FlagDefinition } from "../host/flags.ts";

interface ActionFlag<Kind extends FlagDefinition["kind"], Schema extends z.ZodMiniType> extends FlagDefinition {
  readonly kind: Kind;
  /** Gets undefined if the flag is not given. */
  readonly schema: Schema;
}

type ActionFlagTable = Readonly<Record<string, ActionFlag<FlagDefinition["kind"], z.ZodMiniType>>>;

export function checkedText<Schema extends z.ZodMiniType>(schema: Schema, help = ""): ActionFlag<"text", Schema> {
  return { kind: "text", help, schema };
}

/** Undefined unless it is given. */
export function text(help = ""): ActionFlag<"text", z.ZodMiniOptional<z.ZodMiniString<string>>> {
  return checkedText(z.optional(z.string()), help);
}

export function textOrEmpty(help = ""): ActionFlag<"text", z.ZodMiniType<string>> {
  return checkedText(z._default(z.string(), ""), help);
}

/** `what` names the value in the error. */
export function required(what: string): z.ZodMiniString<string> {
  return z.string(`missing ${what}`).check(z.minLength(1, `missing ${what}`));
}

/** May be repeated. */
export function list(help = ""): ActionFlag<"list", z.ZodMiniType<string[]>> {
  return { kind: "list", help, schema: z._default(z.array(z.string()), []) };
}

/** False unless it is given. */
export function toggle(help: string): ActionFlag<"switch", z.ZodMiniType<boolean>> {
  return { kind: "switch", help, schema: z._default(z.boolean(), false) };
}

/** The fields that a table's flags give to an action. */
export function fieldsOf<Table extends ActionFlagTable>(
  table: Table,
): { [Name in keyof Table]: Table[Name]["schema"] } {
  const fields = Object.entries(table).map(([name, { schema }]) => [name, schema]);
  return Object.fromEntries(fields);
}
