// Package web serves a store of links over HTTP.
package web

import (
	"encoding/json"
	"net/http"

	"example.com/shortlinks/links"
)

// Handler answers POST /links?url=URL with a new link, and GET /CODE with a redirect.
func Handler(store *links.Store) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /links", func(response http.ResponseWriter, request *http.Request) {
		link, err := links.Shorten(request.FormValue("url"))
		if err != nil {
			http.Error(response, err.Error(), http.StatusBadRequest)
			return
		}
		store.Add(link)
		response.Header().Set("Content-Type", "application/json")
		json.NewEncoder(response).Encode(link)
	})
	mux.HandleFunc("GET /{code}", func(response http.ResponseWriter, request *http.Request) {
		if link, found := store.Find(request.PathValue("code")); found {
			http.Redirect(response, request, link.Target, http.StatusFound)
		} else {
			http.NotFound(response, request)
		}
	})
	return mux
}
