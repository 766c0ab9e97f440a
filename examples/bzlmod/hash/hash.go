// Package hash spreads keys over buckets.
package hash

import "github.com/cespare/xxhash/v2"

// Bucket gives a number below count.
func Bucket(key string, count uint64) uint64 {
	return xxhash.Sum64String(key) % count
}
