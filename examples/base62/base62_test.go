package base62

import (
	"fmt"
	"math"
	"testing"
)

func TestRoundTrip(t *testing.T) {
	for _, number := range []uint64{0, 61, 62, math.MaxUint64} {
		if got, err := Decode(Encode(number)); got != number || err != nil {
			t.Errorf("Decode(Encode(%d)) = %d, %v", number, got, err)
		}
	}
}

func ExampleDecode() {
	fmt.Println(Decode("10"))
	fmt.Println(Decode("no!"))
	// Output:
	// 62 <nil>
	// 0 "no!" is not a code
}
