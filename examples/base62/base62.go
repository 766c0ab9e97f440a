// Package base62 writes numbers with letters and digits alone, so that they can stand in a URL.
package base62

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

const base = uint64(len(alphabet))

// Encode returns the shortest text for number.
func Encode(number uint64) string {
	digits := []byte{alphabet[number%base]}
	for number /= base; number > 0; number /= base {
		digits = append(digits, alphabet[number%base])
	}
	slices.Reverse(digits)
	return string(digits)
}

// Decode is the inverse of Encode.
func Decode(text string) (uint64, error) {
	var number uint64
	for _, character := range text {
		digit := strings.IndexRune(alphabet, character)
		if digit < 0 || number > (math.MaxUint64-uint64(digit))/base {
			return 0, fmt.Errorf("%q is not a code", text)
		}
		number = number*base + uint64(digit)
	}
	return number, nil
}
