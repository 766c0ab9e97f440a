// Environment variables that turn a feature off.

import { UserError } from "./user-error.ts";

/** It is on unless it is `off`. */
export function isOn(environment: Readonly<Record<string, string | undefined>>, name: string): boolean {
  const value = environment[name] || "on";
  if (value !== "on" && value !== "off") throw new UserError(`${name}=${value}: expected on or off`);
  return value === "on";
}
