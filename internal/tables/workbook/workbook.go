// Package workbook reads one sheet of an Excel file (.xlsx).
//
// A workbook is a zip archive of XML parts, which name one another through lists of relationships. The parts are
// found and decoded here, with Excelize for the names of cells and for dates. Excelize's own reader looks for parts
// only where Excel puts them, and tells neither a number from text nor a damaged sheet from a short one.
package workbook

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
)

// book is what a workbook's sheets share.
type book struct {
	field   string
	archive *archive
	strings []string
	styles  map[int]style
	// from1904 says that dates count from that year, and stale that the writer asks for all formulas to be calculated.
	from1904, stale bool
}

// Sheet is one of a workbook's sheets.
type Sheet struct {
	*book
	name   string
	hidden bool
	// part is where the archive has its cells.
	part string
}

// Name returns the name on the sheet's tab.
func (s *Sheet) Name() string { return s.name }

// Open returns the sheet with a name, or a position from 1, of the workbook in a field. Without either, it
// returns the only sheet that is shown and has something in it.
func Open(ctx context.Context, field string, data []byte, name string) (*Sheet, error) {
	archive, err := openArchive(field, data)
	if err != nil {
		return nil, err
	}
	b := &book{field: field, archive: archive}
	sheets, err := b.read(ctx)
	if err != nil {
		return nil, err
	}
	name = strings.TrimSpace(name)
	if name == "" {
		return b.onlySheet(ctx, sheets)
	}
	return b.namedSheet(sheets, name)
}

// contents is the main part of a workbook.
type contents struct {
	XMLName    xml.Name
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		OnLoad bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		Link  string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

// read loads what the sheets share, and returns the sheets.
func (b *book) read(ctx context.Context) ([]*Sheet, error) {
	// The main part has the settings, and lists the sheets.
	mainPart, err := b.findMainPart(ctx)
	if err != nil {
		return nil, err
	}
	var main contents
	if err := b.archive.decode(ctx, mainPart, &main); err != nil {
		return nil, err
	}
	if main.XMLName.Local != "workbook" {
		return nil, b.unsupported("an Office file of another kind than a workbook, such as a Word document")
	}
	b.from1904 = main.Properties.From1904
	b.stale = main.Calculation.OnLoad

	// Its relationships say where everything else is. Texts and styles that they omit may still lie beside it.
	links, err := b.archive.links(ctx, mainPart)
	if err != nil {
		return nil, err
	}
	if len(links) == 0 {
		return nil, errors.New("it lacks the list of where its sheets are")
	}
	folder := path.Dir(mainPart)
	stringsPart := cmp.Or(links.find("sharedStrings"), path.Join(folder, "sharedStrings.xml"))
	b.strings, err = readStrings(ctx, b.archive, stringsPart)
	if err != nil {
		return nil, err
	}
	stylesPart := cmp.Or(links.find("styles"), path.Join(folder, "styles.xml"))
	b.styles, err = readStyles(ctx, b.archive, stylesPart)
	if err != nil {
		return nil, err
	}
	return b.listSheets(ctx, main, links)
}

// findMainPart returns the name of the part that lists the sheets, or says what else the archive is.
func (b *book) findMainPart(ctx context.Context) (string, error) {
	const usualPart = "xl/workbook.xml"
	links, err := b.archive.links(ctx, "")
	if err != nil {
		return "", err
	}
	part := links.find("officeDocument")
	switch {
	case strings.EqualFold(path.Ext(part), ".bin"):
		return "", b.unsupported("a binary Excel workbook (.xlsb)")
	case part != "":
		return part, nil
	case b.archive.has(usualPart):
		return usualPart, nil
	case b.archive.has("META-INF/manifest.xml") && b.archive.has("content.xml"):
		return "", b.unsupported("an OpenDocument file, such as .ods")
	case b.archive.has("Index/Document.iwa"):
		return "", b.unsupported("a document of Apple's Numbers, Pages or Keynote")
	}
	return "", fault.Invalid(b.field, "the file is a zip archive, but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
}

func (b *book) unsupported(kind string) error {
	return fault.Invalid(b.field, "the file is %s, which is not supported; save the table as .xlsx or CSV", kind)
}

// listSheets returns the sheets of cells, and leaves out those that are charts.
func (b *book) listSheets(ctx context.Context, main contents, links links) ([]*Sheet, error) {
	// A sheet is this many times the size of its cells as text. The rest is markup, which is not kept.
	const bytesPerTextByte = 4
	byID := map[string]link{}
	for _, l := range links {
		byID[l.ID] = l
	}
	var sheets []*Sheet
	for _, listed := range main.Sheets {
		l := byID[listed.Link]
		if !l.is("worksheet") {
			continue
		}
		if !b.archive.has(l.Target) {
			return nil, fmt.Errorf("it lacks %s", l.Target)
		}
		if err := budget.Grow(ctx, b.archive.size(l.Target)/bytesPerTextByte); err != nil {
			return nil, err
		}
		sheets = append(sheets, &Sheet{
			book:   b,
			name:   unescape(listed.Name),
			hidden: cmp.Or(listed.State, "visible") != "visible",
			part:   l.Target,
		})
	}
	if len(sheets) == 0 {
		return nil, fault.Invalid(b.field, "the workbook has no sheet of cells")
	}
	return sheets, nil
}

// namedSheet returns the sheet with a name, or failing that the sheet at a position from 1.
func (b *book) namedSheet(sheets []*Sheet, name string) (*Sheet, error) {
	var names []string
	for _, s := range sheets {
		if strings.EqualFold(text.ID(s.name), text.ID(name)) {
			return s, nil
		}
		names = append(names, s.name)
	}
	position, err := strconv.Atoi(name)
	if err == nil && 1 <= position && position <= len(sheets) {
		return sheets[position-1], nil
	}
	return nil, fault.Invalid(b.field+".sheet", "the workbook has no sheet %s; %s", text.Quote(name), text.Suggest(name, names))
}

// onlySheet returns the only sheet that is shown and has something in it, or the first sheet if there is none.
func (b *book) onlySheet(ctx context.Context, sheets []*Sheet) (*Sheet, error) {
	const listedNames = 16
	found := sheets[0]
	var names []string
	for _, s := range sheets {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !s.hidden && !s.isEmpty(ctx) {
			found = s
			names = append(names, text.Quote(s.name))
		}
	}
	if len(names) > 1 {
		return nil, fault.Invalid(b.field+".sheet", "the workbook has the sheets %s; set %s.sheet to one",
			text.List(names, len(names), listedNames), b.field)
	}
	return found, nil
}

// isEmpty is false for a damaged sheet, which may be the one that is wanted.
func (s *Sheet) isEmpty(ctx context.Context) bool {
	for row, err := range s.Rows(ctx, new(result.Warnings)) {
		if err != nil || len(row.Texts) > 0 {
			return false
		}
	}
	return true
}
