package tables

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// sense is what a word says in the label of a row.
type sense uint8

const (
	// summing words say "total", and partial words say that the total covers only some rows, as "sub" and "parties" do.
	summing sense = 1 << iota
	partial
	// every says "all". It makes a label a total only as its first word.
	every
	// whole words, such as "market", make a label a total only if it has no words of another kind.
	whole
	// filler words add nothing, as "grand" and "firms" do.
	filler
	// remaining words say "other".
	remaining
	// including words keep "Total incl. others" a total.
	including
)

// vocabulary holds the words of the common European languages, in lower case.
var vocabulary = func() map[string]sense {
	words := map[string]sense{}
	for meaning, list := range map[sense]string{
		summing: `total totals totale totali totaux totales totais totaal totalt totalen grandtotal overall aggregate combined sum
			tot totalmarkt totalumsatz totalmarked totalmarknad marktvolumen gesamt insgesamt ergebnis zusammen summe somme
			ensemble suma soma somma som summa
			complessivo eindtotaal totalsumma sammanlagt samlet ialt alt yhteensä kaikkiaan razem ogółem łącznie celkem součet spolu
			összesen összes ukupno skupaj kokku kopā viso toplam итого итог всего всього разом общо укупно σύνολο συνολο σ ∑`,
		partial: `sub sous parties merging merged top parteien`,
		partial | summing: `subtotal subtotals subtotale subtotaal subtotales zwischensumme teilsumme teilergebnis delsumma delsum välisumma
			mezisoučet részösszeg`,
		every: `all alle alla tous toutes todos todas tutti tutte wszystkie wszyscy kaikki všechny toate все`,
		whole: `market industry sector markt branche marché mercado mercato marknad marknaden marked rynek markkinat trh piac рынок`,
		filler: `everyone grand general général geral generale whole entire the of for in i iš du de des del der les los las gli
			firm firms company companies brand brands chain chains product products stores suppliers manufacturers competitors
			players producers owners markets regions unternehmen firmen anbieter hersteller marken entreprises marques enseignes
			empresas marcas imprese aziende marche bedrijven merken företag firmy and und et y e small smaller minor`,
		including: `incl including inclusive inkl inklusive einschl einschließlich compris`,
		remaining: `else various diverse other others misc miscellaneous rest remainder remaining residual fringe independents
			sonstige sonstiges sonstigen andere übrige übrigen restliche weitere autre autres reste divers otros otras resto
			demás altri altre altro outros outras demais overige overig övriga andra øvrige andre muut inne inni pozostałe
			pozostali ostatní ostatné egyéb altele ostali ostalo diğer прочие другие остальные інші други λοιπά λοιποί
			λοιπές`,
	} {
		for _, word := range strings.Fields(list) {
			words[word] = meaning
		}
	}
	return words
}()

// longestLabel bounds the bytes of a cell that is read as a label.
const longestLabel = 100

// label is what a cell says about its row.
type label struct {
	// senses joins the senses of the cell's words.
	senses sense
	// rest holds its other words, in lower case: "alba" in "Alba total".
	rest string
	// words counts all its words, and opensWithAll says that the first of them means "all".
	words        int
	opensWithAll bool
}

// wordsOf returns the words of a cell in lower case. A hyphen does not end a word after "all", as in All-Bran.
func wordsOf(cell string) []string {
	cell = strings.ReplaceAll(strings.ToLower(cell), "all-", "all")
	return strings.FieldsFunc(cell, func(r rune) bool { return !isLetter(r) && !unicode.IsDigit(r) })
}

func readLabel(cell string) (l label) {
	var rest []string
	for k, word := range wordsOf(cell) {
		meaning := vocabulary[word]
		if strings.HasPrefix(word, "gesamt") { // German joins this word to whatever is summed.
			meaning = summing
		}
		if meaning == 0 {
			rest = append(rest, word)
		}
		l.senses |= meaning
		l.words++
		l.opensWithAll = l.opensWithAll || k == 0 && meaning == every
	}
	l.rest = strings.Join(rest, " ")
	return l
}

// isTotal reports whether the label reads as a total.
func (l label) isTotal() bool {
	switch {
	case l.senses&remaining != 0 && l.senses&including == 0:
		return false
	case l.senses&summing != 0, l.opensWithAll:
		return true
	}
	return l.senses&whole != 0 && l.rest == ""
}

// startCodes is the number of codes for the first letters of a word.
const startCodes = 1 << 16

// labelStarts marks the codes of the words that can make a cell a label. It lets almost every cell be passed over
// without being split into words.
var labelStarts = func() (starts [startCodes]bool) {
	for word, meaning := range vocabulary {
		if meaning&(summing|every|whole|remaining) != 0 {
			starts[startCode(word)] = true
		}
	}
	return starts
}()

// startCode hashes up to four letters at the start of a text, whatever their case.
func startCode(word string) (code int) {
	const letters, multiplier = 4, 31
	taken := 0
	for _, r := range word {
		if taken == letters || !isLetter(r) {
			break
		}
		code = code*multiplier + int(unicode.ToLower(r))
		taken++
	}
	return code % startCodes
}

// isLetter counts the sign for a sum as a letter too.
func isLetter(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
	}
	return unicode.IsLetter(r) || r == '∑'
}

// mayBeLabel is true of every cell that reads as a total or stands for others, and of few others.
func mayBeLabel(cell string) bool {
	if len(cell) > longestLabel {
		return false
	}

	// Digits and signs come before the letters in ASCII, so a number ends here.
	for len(cell) > 0 && cell[0] < 'A' {
		cell = cell[1:]
	}
	inWord := false
	for k, r := range cell {
		wasInWord := inWord
		inWord = isLetter(r)
		if inWord && !wasInWord && labelStarts[startCode(cell[k:])] {
			return true
		}
	}
	return false
}

// candidates returns the rows that have a cell which reads as a total, each with the first such cell.
func (t *Table) candidates() (found []*candidate) {
	// A column of names repeats itself, so each distinct cell is read once, up to a number of them.
	const remembered = 1 << 12
	labels := map[string]label{}
	seen := map[int]bool{}
	for _, c := range t.columns {
		for row, cell := range c.texts {
			if !mayBeLabel(cell) || seen[row] {
				continue
			}
			l, isKnown := labels[cell]
			if !isKnown {
				l = readLabel(cell)
				if len(labels) < remembered {
					labels[cell] = l
				}
			}
			if l.isTotal() {
				seen[row] = true
				found = append(found, &candidate{
					label:   l,
					row:     row,
					column:  c,
					written: strings.TrimSpace(cell),
				})
			}
		}
	}
	slices.SortFunc(found, func(a, b *candidate) int { return a.row - b.row })
	return found
}
