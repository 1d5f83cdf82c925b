package tables

import (
	"context"
	"slices"
	"strings"
)

// The search for totals. A candidate is a row with a cell that reads as a total. Its parts are the ordinary rows that
// agree with it on the keys that it fills in: for "north, Market total", the other rows of the market north. It is
// a total if its figures are the sum of all its parts, or of the block of them just above or below it.
//
// A firm that is called Total is a candidate too, and also a part of any true total. So the search has passes,
// which differ in the candidates that count as parts:
//
//  1. Only labels that no firm has are tried, and the other candidates are among their parts.
//  2. All are tried, and none is a part but those that the first pass found to be.
//  3. Those that did not add up are parts again. This is repeated while it finds more totals.
//
// In each pass, sums.go gives every candidate a verdict, and votes.go confirms the labels whose verdicts carry them.

// passes allows for subtotals, totals of markets and a grand total above such a firm.
const passes = 5

// verdict is what a candidate's figures say.
type verdict int

const (
	// silent figures are missing or 0, or there are no parts.
	silent verdict = iota
	// tooSmall figures are below those of some part.
	tooSmall
	unclear
	// repeats means that the figures are those of a single part.
	repeats
	// heads means that they are the sum of the block below, which for a firm in a list by size is not rare.
	heads
	addsUp
)

// candidate is a row with a cell that reads as a total.
type candidate struct {
	label
	row     int
	column  *Column
	written string
	// scope holds the value of each key to which it may be limited, or 0.
	scope scope
	// parts and verdict are those of the last pass.
	parts   *group
	verdict verdict
	// isTotal says that it is confirmed, and isPart that a confirmed total needs it to add up.
	isTotal, isPart bool
}

// isUnmistakable reports whether no firm or product would have its label as a name.
func (c *candidate) isUnmistakable() bool {
	return c.rest == "" && !strings.EqualFold(c.written, "total") && (c.words > 1 || c.senses&summing != 0)
}

// findings are the rows to leave out, and those to keep with a warning, each in the table's order.
type findings struct {
	totals, doubts []*candidate
	// addedUp lists the rows that are among all the parts of a total.
	addedUp []int
}

// search is the state of the search for one table's totals.
type search struct {
	Layout
	// keys holds the layout's own keys, which are the first ownKeys, and then the further keys.
	keys       []key
	ownKeys    int
	figures    []figure
	candidates []*candidate
	// labels holds the candidates that have the same label in the same column, each list in the table's order.
	labels [][]*candidate
	// isExcluded marks the rows that are no parts in the present pass.
	isExcluded []bool
	// groups holds the parts of the present pass, by the keys that limit them and the values of those keys.
	groups map[mask]map[scope]*group
	// addedUp lists the rows that have so far been among all the parts of a total.
	addedUp []int
}

// findTotals finds nothing if the caller gives no layout, or the request keeps totals.
func (t *Table) findTotals(ctx context.Context, layout func(*Table) Layout) (findings, error) {
	if layout == nil || t.message.GetKeepTotals() {
		return findings{}, nil
	}
	candidates := t.candidates()
	if len(candidates) == 0 {
		return findings{}, nil
	}
	s := t.newSearch(layout(t), candidates)
	for pass := range passes {
		for _, c := range s.candidates {
			s.isExcluded[c.row] = c.isTotal || pass == 0 && c.isUnmistakable() || pass == 1 && !c.isPart
		}
		if err := s.judge(ctx); err != nil {
			return findings{}, err
		}
		confirmed := s.confirm(pass == 0)
		isOpen := func(c *candidate) bool { return !c.isTotal }
		if pass > 1 && confirmed == 0 || !slices.ContainsFunc(s.candidates, isOpen) {
			break
		}
	}
	return s.findings(), nil
}

func (t *Table) newSearch(l Layout, candidates []*candidate) *search {
	s := &search{Layout: l, isExcluded: make([]bool, t.rows)}
	for _, c := range candidates {
		s.isExcluded[c.row] = true
	}

	// Read the columns.
	keys, figures := sourcesOf(l.Keys), sourcesOf(l.Figures)
	s.ownKeys = min(len(keys), maxOwnKeys)
	further := t.furtherKeys(slices.Concat(keys, figures))
	for _, column := range slices.Concat(keys[:s.ownKeys], further) {
		s.keys = append(s.keys, column.asKey(s.isExcluded))
	}
	for _, column := range figures {
		if !slices.Contains(keys, column) {
			s.figures = append(s.figures, column.asFigure(l.AreCounts))
		}
	}

	// A word in some other column, such as a description, makes no total of a row that has a name of its own.
	own := s.keys[:s.ownKeys]
	for _, c := range candidates {
		isLabel := func(k key) bool { return k.column == c.column }
		isName := func(k key) bool { return k.hasOwnName(c) }
		if slices.ContainsFunc(own, isLabel) || !slices.ContainsFunc(own, isName) {
			s.add(c)
		} else {
			s.isExcluded[c.row] = false
		}
	}
	s.sortByLabel()
	return s
}

// add takes a candidate into the search. A label that names several values of a key covers only those values.
func (s *search) add(c *candidate) {
	s.candidates = append(s.candidates, c)
	for k, key := range s.keys {
		c.scope[k] = key.scope(c)
		if key.countNamed(c) > 1 {
			c.senses |= partial
		}
	}
}

// sortByLabel fills labels.
func (s *search) sortByLabel() {
	type identity struct {
		column  *Column
		written string
	}
	positions := map[identity]int{}
	for _, c := range s.candidates {
		id := identity{column: c.column, written: strings.ToLower(c.written)}
		if _, isKnown := positions[id]; !isKnown {
			positions[id] = len(s.labels)
			s.labels = append(s.labels, nil)
		}
		s.labels[positions[id]] = append(s.labels[positions[id]], c)
	}
}
