// The names that GODEBUG and `//go:debug` take.

/** A patch release may add a name, so the list is complete only up to this one. */
export const listedRelease = "1.26.8";

export const listedSettings: readonly string[] = `
  allowmultiplevcs asynctimerchan containermaxprocs cryptocustomrand dataindependenttiming decoratemappings
  embedfollowsymlinks execerrdot fips140 fips140ems gocachehash gocachetest gocacheverify gotestjsonbuildtext
  gotypesalias htmlmetacontenturlescape http2client http2debug http2server httpcookiemaxnum httplaxcontentlength
  httpmuxgo121 httpservecontentkeepheaders installgoroot jstmpllitinterp multipartmaxheaders multipartmaxparts
  multipathtcp netdns netedns0 panicnil randautoseed randseednop rsa1024min tarinsecurepath tls10server tls3des
  tlsmaxrsasize tlsmlkem tlsrsakex tlssecpmlkem tlssha1 tlsunsafeekm updatemaxprocs urlmaxqueryparams
  urlstrictcolons winreadlinkvolume winsymlink x509keypairleaf x509negativeserial x509rsacrt x509sha256skid
  x509usefallbackroots x509usepolicies zipinsecurepath`
  .trim()
  .split(/\s+/);

/** With the minor release that removed each. */
export const removedSettings: ReadonlyMap<string, number> = new Map([["x509sha1", 24]]);
