// Shorten prints the code that linkd gives to each URL on its command line.
package main

import (
	"fmt"
	"os"

	"example.com/shortlinks/links"
)

func main() {
	addresses := os.Args[1:]
	if len(addresses) == 0 {
		addresses = []string{"https://go.dev/ref/spec"}
	}
	for _, address := range addresses {
		link, err := links.Shorten(address)
		if err != nil {
			fmt.Fprintln(os.Stderr, "shorten:", err)
			os.Exit(1)
		}
		fmt.Println(link)
	}
}
