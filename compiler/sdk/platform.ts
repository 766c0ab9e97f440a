// The platforms that Simmer compiles for.

export type Processor = "amd64" | "arm64";

export interface Platform {
  readonly system: string;
  readonly processor: Processor;
}

export const supportedPlatforms = ["linux/amd64", "linux/arm64"];
/** Its programs have never been run. */
export const experimentalPlatform = "darwin/arm64";

/** The variable that says which instructions the processor has, and its default. */
export const levelSettings = { amd64: ["GOAMD64", "v1"], arm64: ["GOARM64", "v8.0"] } as const;

/** From the first line of the SDK's objects, once that has been checked: `go object linux amd64 go1.26.8 …`. */
export function platformOf(objectHeader: string): Platform {
  const [, , system, processor] = objectHeader.split(" ");
  return { system, processor: processor as Processor };
}
