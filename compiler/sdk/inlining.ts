// Which of the standard library's functions may be inlined. gc gives some of them a meaning that their source does not
// show, so only packages that are known to be plain Go export their bodies.

export const packagesWithInlineBodies: ReadonlySet<string> = new Set(
  `bufio bytes container/list container/ring crypto/internal/fips140/sha256 crypto/internal/fips140/sha512 crypto/md5
  crypto/sha1 crypto/sha256 crypto/sha512 encoding/base64 encoding/binary encoding/hex errors go/token hash/adler32
  hash/crc32 hash/crc64 hash/fnv image image/color internal/abi log/slog
  internal/bytealg internal/byteorder internal/stringslite internal/sync io math math/big math/bits math/cmplx math/rand
  math/rand/v2 net/netip reflect sort strconv strings sync sync/atomic time unicode unicode/utf16 unicode/utf8`.split(
    /\s+/,
  ),
);

export function exportsInlineBodies(standardPath: string): boolean {
  return packagesWithInlineBodies.has(standardPath);
}

/** Whether a call of this symbol means something else, or nothing, once its caller is inlined. */
export function needsOwnFrame(calleeName: string): boolean {
  return calleeName.startsWith("internal/runtime/") || calleeName.startsWith("internal/abi.FuncPC");
}

/** A loop over this method is a benchmark's, whose calls must be made even if nothing uses their results. */
export const benchmarkLoop = "testing.(*B).Loop";
