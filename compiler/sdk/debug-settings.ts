// The names that GODEBUG and `//go:debug` take.

import { words } from "./go1.26-names.ts";

export interface DebugSettings {
  /** A patch release may add a name, so the list is complete only up to this one. */
  readonly release: string;
  readonly names: readonly string[];
  /** With the minor release that removed each, and the values that it then refuses, if not all. */
  readonly removed: ReadonlyMap<string, readonly [minorVersion: number, oldValues?: string[]]>;
}

const go126 = words(`
  allowmultiplevcs asynctimerchan containermaxprocs cryptocustomrand dataindependenttiming decoratemappings
  embedfollowsymlinks execerrdot fips140 fips140ems gocachehash gocachetest gocacheverify gotestjsonbuildtext
  gotypesalias htmlmetacontenturlescape http2client http2debug http2server httpcookiemaxnum httplaxcontentlength
  httpmuxgo121 httpservecontentkeepheaders installgoroot jstmpllitinterp multipartmaxheaders multipartmaxparts
  multipathtcp netdns netedns0 panicnil randautoseed randseednop rsa1024min tarinsecurepath tls10server tls3des
  tlsmaxrsasize tlsmlkem tlsrsakex tlssecpmlkem tlssha1 tlsunsafeekm updatemaxprocs urlmaxqueryparams
  urlstrictcolons winreadlinkvolume winsymlink x509keypairleaf x509negativeserial x509rsacrt x509sha256skid
  x509usefallbackroots x509usepolicies zipinsecurepath`);

const removedIn127: DebugSettings["removed"] = new Map([
  ["x509sha1", [24, ["1"]]],
  ["tlskyber", [24, ["0"]]],
  ["gotypesalias", [27, ["0"]]],
  ["tlsunsafeekm", [27, ["1"]]],
  ["tlsrsakex", [27, ["1"]]],
  ["tls3des", [27, ["1"]]],
  ["tls10server", [27, ["1"]]],
  ["x509keypairleaf", [27, ["0"]]],
  ["asynctimerchan", [27, ["1", "2"]]],
]);

const addedIn127 = words("httpservecontentmaxranges tracebacklabels x509sslcertoverrideplatform");

/** By minor version. */
export const debugSettings: Readonly<Record<number, DebugSettings>> = {
  26: { release: "1.26.8", names: go126, removed: new Map([["x509sha1", [24]]]) },
  27: {
    release: "1.27.3",
    names: [...go126.filter((name) => !removedIn127.has(name)), ...addedIn127].sort(),
    removed: removedIn127,
  },
};
