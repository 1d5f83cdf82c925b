package expression

import (
	"slices"
	"strings"
	"unicode"
)

// longestName bounds the characters of a name that is looked for without backquotes.
const longestName = 200

// keywords are the operators that are written as words. An operand follows each of them.
var keywords = []string{and, or, not, among, "contains", "startsWith", "endsWith"}

// habits gives the remedy for what other languages allow, and this one would misread or not explain.
var habits = []struct{ written, remedy string }{
	{"//", "// is no operator; to divide and round down, write floor(a / b)"},
	{"/*", "/* is no operator"},
	{"<>", "write != for \"is not equal to\""},
	{"~=", "write != for \"is not equal to\""},
	{"%in%", "write in, as in year in [1998, 1999]"},
	{"=", "write == to compare two values"},
	{"&", "write and to join two conditions"},
	{"|", "write or to join two conditions"},
	{"“", "write text between straight quotes (\")"},
	{"‘", "write text between straight quotes (\")"},
	{"„", "write text between straight quotes (\")"},
}

// pairs are the operators of two characters, which must not be taken for one of the habits.
var pairs = []string{"==", "!=", "<=", ">=", "&&", "||"}

// masking hides the names of columns from the parser, which knows only names of one plain word. It
// overwrites each name with as many underscores, so that every position stays as the user wrote it.
type masking struct {
	text   []rune
	isName func(string) bool
	// names holds what was overwritten, by the index of its first character.
	names map[int]string
	// wantsOperand says that an operand comes next, and not an operator. isExponent says that it follows a ^.
	wantsOperand, isExponent bool
}

func inWord(r rune) bool { return r == '_' || r == '$' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// run goes through the text once.
func (m *masking) run() error {
	m.wantsOperand = true
	at := 0
	for at < len(m.text) {
		if unicode.IsSpace(m.text[at]) {
			at++
			continue
		}
		end, err := m.passToken(at)
		if err != nil {
			return err
		}
		at = end
	}
	return nil
}

// passToken returns the end of the token that starts at an index, and hides the token if it is a column's name.
func (m *masking) passToken(at int) (end int, err error) {
	r := m.text[at]

	// A number after ^ is an exponent, even if a column has that number for its name.
	nameEnd := at
	if m.wantsOperand && (!m.isExponent || !unicode.IsDigit(r)) {
		nameEnd = m.endOfName(at)
	}
	wantedOperand := m.wantsOperand
	m.wantsOperand = false
	m.isExponent = r == '^'
	switch {
	case nameEnd > at:
		m.hide(at, nameEnd, string(m.text[at:nameEnd]))
		return nameEnd, nil
	case r == '`':
		return m.hideQuoted(at)
	case r == '"' || r == '\'':
		return m.endOfText(at)
	case inWord(r):
		end = m.endOfWord(at)
		word := string(m.text[at:end])
		// After an operand, "not" is the first half of an operator such as "not in".
		m.wantsOperand = slices.Contains(keywords, word) && (word != not || wantedOperand)
		return end, nil
	}
	m.wantsOperand = !strings.ContainsRune(")].", r)
	return m.endOfOperator(at)
}

func (m *masking) hide(from, to int, name string) {
	m.names[from] = name
	for k := from; k < to; k++ {
		m.text[k] = '_'
	}
}

// endOfName returns the end of the longest known name that starts at an index, or that index if there is none.
func (m *masking) endOfName(from int) int {
	for to := min(len(m.text), from+longestName); to > from; to-- {
		last := m.text[to-1]
		cutsWord := to < len(m.text) && inWord(m.text[to])
		if unicode.IsSpace(last) || cutsWord {
			continue
		}
		name := string(m.text[from:to])
		if name != not && m.isName(name) && !m.isCalled(to) {
			return to
		}
	}
	return from
}

// isCalled reports whether a bracket opens after an index, which makes the word before it a function.
func (m *masking) isCalled(at int) bool {
	for at < len(m.text) && unicode.IsSpace(m.text[at]) {
		at++
	}
	return at < len(m.text) && m.text[at] == '('
}

// hideQuoted hides the name between backquotes that starts at an index, and returns its end.
func (m *masking) hideQuoted(from int) (int, error) {
	length := slices.Index(m.text[from+1:], '`')
	if length < 0 {
		return 0, errorAt(from+1, "the backquote is never closed")
	}
	to := from + length + 2
	if to < len(m.text) && inWord(m.text[to]) {
		return 0, errorAt(to+1, "an operator is missing after the name in backquotes")
	}
	m.hide(from, to, string(m.text[from+1:to-1]))
	return to, nil
}

// endOfText returns the end of the text in quotes that starts at an index.
func (m *masking) endOfText(from int) (int, error) {
	for at := from + 1; at < len(m.text); at++ {
		switch m.text[at] {
		case '\\':
			at++
		case m.text[from]:
			return at + 1, nil
		}
	}
	return 0, errorAt(from+1, "the quote is never closed")
}

func (m *masking) endOfWord(at int) int {
	for at < len(m.text) && inWord(m.text[at]) {
		at++
	}
	return at
}

// endOfOperator passes over an operator, unless the operator belongs to another language.
func (m *masking) endOfOperator(at int) (int, error) {
	const longestHabit = 4
	next := string(m.text[at:min(len(m.text), at+longestHabit)])
	for _, pair := range pairs {
		if strings.HasPrefix(next, pair) {
			return at + len(pair), nil
		}
	}
	for _, habit := range habits {
		if strings.HasPrefix(next, habit.written) {
			return 0, errorAt(at+1, "%s", habit.remedy)
		}
	}
	return at + 1, nil
}

// Quote writes the name of a column so that an expression reads it whole, whatever else it holds but a backquote.
func Quote(name string) string {
	isOneWord := name != "" && !strings.ContainsFunc(name, func(r rune) bool { return !inWord(r) })
	isPlain := isOneWord && !unicode.IsDigit([]rune(name)[0])
	if isPlain && !slices.Contains(keywords, name) {
		return name
	}
	return "`" + name + "`"
}
