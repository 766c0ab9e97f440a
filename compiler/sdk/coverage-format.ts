// The settings that a covered package registers with the runtime, each at its number in the SDK's internal/coverage.

export const counterModes = ["", "set", "count", "atomic", "regonly", "testmain"];
export const granularities = ["", "perblock", "perfunc"];
