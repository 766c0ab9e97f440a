// Linkd is a link shortening service.
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"

	"example.com/shortlinks/links"
	"example.com/shortlinks/web"
)

func main() {
	address := flag.String("listen", "127.0.0.1:8080", "the address to serve on")
	capacity := flag.Int("capacity", 10_000, "how many links to remember")
	flag.Parse()

	listener, err := net.Listen("tcp", *address)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("serving on http://%s\n", listener.Addr())
	log.Fatal(http.Serve(listener, web.Handler(links.NewStore(*capacity))))
}
