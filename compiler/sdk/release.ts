// The release of Go, and the platform, that Simmer compiles for.

/** The newest language version, and the default of `-lang`. */
export const sdkLanguage = "go1.26";

/** What GOTOOLCHAIN selects when the installed `go` is another release. */
export const preferredToolchain = "go1.26.8";

export const targetSystem = "linux";
export const targetProcessor = "amd64";

/** Whether a GOVERSION, such as "go1.26.8", is of the supported release. */
export function isSupportedRelease(version: string): boolean {
  return version.startsWith(sdkLanguage) && !/^\d/.test(version.slice(sdkLanguage.length));
}
