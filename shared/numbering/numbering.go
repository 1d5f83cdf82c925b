// Package numbering turns names and other keys into the positions that vectors and matrices need.
package numbering

// Of numbers keys from 0, in order of first appearance. The zero value is empty.
type Of[Key comparable] struct {
	// Keys lists them by their numbers.
	Keys    []Key
	numbers map[Key]int
}

// Number returns a key's number, giving it the next one if it is new.
func (n *Of[Key]) Number(key Key) int {
	k, known := n.numbers[key]
	if !known {
		if n.numbers == nil {
			n.numbers = map[Key]int{}
		}
		k, n.Keys = len(n.Keys), append(n.Keys, key)
		n.numbers[key] = k
	}
	return k
}

// Lookup returns a key's number, if it has one.
func (n *Of[Key]) Lookup(key Key) (number int, known bool) {
	number, known = n.numbers[key]
	return number, known
}
