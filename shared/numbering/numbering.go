// Package numbering turns names and other keys into the positions that vectors and matrices need.
package numbering

// Of numbers keys from 0, in order of first appearance. The zero value is empty.
type Of[Key comparable] struct {
	// Keys lists the keys by their numbers.
	Keys    []Key
	numbers map[Key]int
}

// Number returns a key's number, giving the key the next free number if the key is new.
func (n *Of[Key]) Number(key Key) int {
	if number, known := n.numbers[key]; known {
		return number
	}
	if n.numbers == nil {
		n.numbers = map[Key]int{}
	}
	number := len(n.Keys)
	n.Keys = append(n.Keys, key)
	n.numbers[key] = number
	return number
}

// Lookup returns a key's number, and whether the key has a number.
func (n *Of[Key]) Lookup(key Key) (number int, known bool) {
	number, known = n.numbers[key]
	return number, known
}
