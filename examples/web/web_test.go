package web_test

import (
	"encoding/json"
	"net/http/httptest"
	"testing"

	"example.com/shortlinks/links"
	"example.com/shortlinks/web"
)

func TestRedirectsToAShortenedAddress(t *testing.T) {
	handler := web.Handler(links.NewStore(1))
	created := httptest.NewRecorder()
	handler.ServeHTTP(created, httptest.NewRequest("POST", "/links?url=https://Example.com/a", nil))
	var link links.Link
	if err := json.NewDecoder(created.Body).Decode(&link); err != nil {
		t.Fatal(err)
	}

	followed := httptest.NewRecorder()
	handler.ServeHTTP(followed, httptest.NewRequest("GET", "/"+link.Code, nil))
	if got := followed.Header().Get("Location"); got != "https://example.com/a" {
		t.Errorf("redirected to %q", got)
	}
}
