// Package lru is a map of bounded size that forgets what was used least recently.
package lru

import "container/list"

type entry[K comparable, V any] struct {
	key   K
	value V
}

// A Cache is not safe for concurrent use.
type Cache[K comparable, V any] struct {
	capacity int
	order    list.List
	elements map[K]*list.Element
}

// New returns a cache that holds at most capacity entries.
func New[K comparable, V any](capacity int) *Cache[K, V] {
	return &Cache[K, V]{capacity: capacity, elements: map[K]*list.Element{}}
}

// Get returns the value for key, and counts that as a use.
func (c *Cache[K, V]) Get(key K) (value V, found bool) {
	element, found := c.elements[key]
	if !found {
		return value, false
	}
	c.order.MoveToFront(element)
	return element.Value.(entry[K, V]).value, true
}

// Put stores value under key.
func (c *Cache[K, V]) Put(key K, value V) {
	if old, found := c.elements[key]; found {
		c.order.Remove(old)
	}
	c.elements[key] = c.order.PushFront(entry[K, V]{key, value})
	if c.order.Len() > c.capacity {
		delete(c.elements, c.order.Remove(c.order.Back()).(entry[K, V]).key)
	}
}
