// Package links gives short codes to URLs.
package links

import (
	"fmt"
	"hash/fnv"
	"net/url"
	"strings"
	"sync"

	"example.com/shortlinks/base62"
	"example.com/shortlinks/lru"
)

// A Link is a URL with its code.
type Link struct {
	Code   string `json:"code"`
	Target string `json:"target"`
}

// Shorten returns the link for an http or https URL. Equal URLs get equal codes.
func Shorten(address string) (Link, error) {
	target, err := url.Parse(address)
	if err != nil || target.Host == "" || (target.Scheme != "http" && target.Scheme != "https") {
		return Link{}, fmt.Errorf("%q is not a web address", address)
	}
	target.Host = strings.ToLower(target.Host)
	digest := fnv.New64a()
	fmt.Fprint(digest, target)
	return Link{Code: base62.Encode(digest.Sum64()), Target: target.String()}, nil
}

// String returns the link as a line for people to read.
func (l Link) String() string {
	return l.Code + " -> " + l.Target
}

// A Store remembers the most recently used links. It is safe for concurrent use.
type Store struct {
	mutex sync.Mutex
	links *lru.Cache[string, Link]
}

// NewStore returns a store for at most capacity links.
func NewStore(capacity int) *Store {
	return &Store{links: lru.New[string, Link](capacity)}
}

// Add remembers link.
func (s *Store) Add(link Link) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.links.Put(link.Code, link)
}

// Find returns the link with the given code.
func (s *Store) Find(code string) (Link, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.links.Get(code)
}
