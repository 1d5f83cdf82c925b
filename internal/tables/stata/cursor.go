package stata

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
)

// fail records an error, unless it is nil or there is an earlier one. After an error, nothing is left to read.
func (f *file) fail(err error) {
	f.err = cmp.Or(f.err, err)
	if f.err != nil {
		f.rest = nil
	}
}

// take returns the next n bytes, or nil.
func (f *file) take(n int) []byte {
	if n < 0 || n > len(f.rest) {
		f.fail(errors.New("it ends too soon"))
		return nil
	}
	part := f.rest[:n]
	f.rest = f.rest[n:]
	return part
}

// skip passes over the next n bytes.
func (f *file) skip(n int) { f.take(n) }

// unsigned reads a whole number of any width up to 8.
func (f *file) unsigned(b []byte) (n uint64) {
	for k := range b {
		if f.order == binary.LittleEndian {
			k = len(b) - 1 - k
		}
		n = n<<8 | uint64(b[k])
	}
	return n
}

// count takes a whole number of some width. It caps the number, so that sizes computed from it do not overflow.
func (f *file) count(width int) int {
	const largest = 1 << 40
	return int(min(f.unsigned(f.take(width)), largest))
}

// takeCounted takes a length of some width, and returns that many bytes after it.
func (f *file) takeCounted(width int) []byte { return f.take(f.count(width)) }

// accept passes over a tag if it comes next, and reports whether it did.
func (f *file) accept(tag string) (found bool) {
	f.rest, found = bytes.CutPrefix(f.rest, []byte(tag))
	return found
}

// expect passes over some tags, which must come next.
func (f *file) expect(tags string) {
	if !f.accept(tags) {
		f.fail(fmt.Errorf("%s is not in its place", tags))
	}
}
