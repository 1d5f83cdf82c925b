package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
)

// byteOrderMark is the character with which a file may say that it is in Unicode.
const byteOrderMark = "\uFEFF"

// aliases holds the names that Windows and Python use, where the standards have others.
var aliases = map[string]string{
	"cp874":     "windows-874",
	"cp932":     "shift_jis",
	"cp936":     "gbk",
	"cp949":     "euc-kr",
	"cp950":     "big5",
	"latin-1":   "latin1",
	"mac_roman": "macintosh",
	"macroman":  "macintosh",
	"utf-16-be": "utf-16be",
	"utf-16-le": "utf-16le",
	"utf-8-sig": "utf-8",
}

// FindEncoding returns the encoding with a name, or nil for "". A number names a Windows code page.
func FindEncoding(name string) (encoding.Encoding, error) {
	label := strings.ToLower(strings.TrimSpace(name))
	if _, err := strconv.Atoi(label); err == nil {
		label = "cp" + label
	}
	label = cmp.Or(aliases[label], label)
	if label == "" {
		return nil, nil
	}
	if found, err := htmlindex.Get(label); err == nil && found != encoding.Replacement {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(label); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("there is no encoding %s; give one such as utf-8, windows-1250, windows-1251, gbk or shift_jis", Quote(name))
}

// Decode returns a file as UTF-8 with LF line ends. A byte-order mark overrules the given encoding, which may
// be nil. Without either, what is neither UTF-8 nor UTF-16 is taken for Windows-1252, and guessedAt is the
// first line that made that necessary.
func Decode(data []byte, given encoding.Encoding) (decoded []byte, guessedAt int, err error) {
	// Choose the encoding, which stays nil for UTF-8.
	if bytes.HasPrefix(data, []byte(byteOrderMark)) {
		data = bytes.TrimLeft(data, byteOrderMark)
		given = nil
	}
	chosen := cmp.Or(findUTF16(data), given)
	if chosen == nil && !utf8.Valid(data) {
		chosen = charmap.Windows1252
		guessedAt = lastLine(unixLines(data[:validPrefix(data)]))
	}

	if chosen != nil {
		data, err = chosen.NewDecoder().Bytes(data)
	}
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return nil, 0, errors.New("it has NUL bytes, so it is not a text file")
	}
	data = unixLines(data)
	if given == nil || chosen != given {
		return data, guessedAt, nil
	}

	// A decoder writes the replacement character for bytes that its encoding does not have.
	if at := bytes.IndexRune(data, utf8.RuneError); at >= 0 {
		return nil, 0, fmt.Errorf("line %d is not in the given encoding", lastLine(data[:at]))
	}
	return data, 0, nil
}

// lastLine returns the number of the line on which a text ends, counting from 1.
func lastLine(data []byte) int { return 1 + bytes.Count(data, []byte("\n")) }

// NameOfEncoding names the encoding that [Decode] tries first, given the name of the encoding that was asked for.
func NameOfEncoding(data []byte, given string) string {
	switch {
	case findUTF16(data) != nil:
		return "utf-16"
	case bytes.HasPrefix(data, []byte(byteOrderMark)):
		return "utf-8"
	}
	return cmp.Or(strings.TrimSpace(given), "utf-8")
}

// findUTF16 recognises UTF-16 by its byte-order mark, or by the NULs that go with two opening letters of ASCII.
// It returns nil for any other file.
func findUTF16(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	nulsAfterLetters := data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0
	nulsBeforeLetters := data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), nulsAfterLetters:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), nulsBeforeLetters:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// validPrefix returns the number of bytes at the start that are UTF-8.
func validPrefix(data []byte) (n int) {
	for n < len(data) {
		r, size := utf8.DecodeRune(data[n:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		n += size
	}
	return n
}

// unixLines turns the line ends CRLF and CR into LF.
func unixLines(data []byte) []byte {
	if bytes.IndexByte(data, '\r') < 0 {
		return data
	}
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
}
