package hash

import "fmt"

func ExampleBucket() {
	fmt.Println(Bucket("a", 16))
	// Output: 11
}
