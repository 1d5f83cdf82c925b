// Package workbook reads one sheet of an Excel file (.xlsx).
//
// Excelize opens the package and reads its sheets' names, styles and shared strings. The rows are decoded
// here, since its own stream of rows tells neither a number from text nor a damaged sheet from a short one.
package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
)

// book is what a workbook's sheets share.
type book struct {
	field   string
	file    *excelize.File
	strings []string
	styles  map[int]style
	// from1904 says that dates count from that year, and stale that the writer asks for all formulas to be calculated.
	from1904, stale bool
}

// Sheet is one of a workbook's.
type Sheet struct {
	*book
	name   string
	hidden bool
	source []byte
}

// Open returns the sheet with a name, or a position from 1, of the workbook in a field. Without either, it
// returns the only one that is shown and has something in it.
func Open(ctx context.Context, field string, data []byte, name string) (sheet *Sheet, err error) {
	defer recoverDamage(&err)
	size, err := measure(ctx, field, data)
	if err != nil {
		return nil, err
	}
	b := &book{field: field, styles: map[int]style{}}
	// With these limits it writes no temporary files, so there is nothing to close.
	if b.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: size, UnzipXMLSizeLimit: size}); err != nil {
		return nil, err
	}
	sheets, err := b.readSheets()
	if err == nil {
		err = b.readShared(sheets)
	}
	if err != nil {
		return nil, err
	}
	return b.choose(ctx, sheets, name)
}

// recoverDamage turns the library's panic at a part that is out of order into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

// measure returns the unpacked size, once it has the memory. No part can unpack to more than it declares.
func measure(ctx context.Context, field string, data []byte) (int64, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return 0, err
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return part.Name == "xl/workbook.xml" }) {
		return 0, fault.Invalid(field, "the file is a zip archive, but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	var size, asText float64
	for _, part := range archive.File {
		n := float64(part.UncompressedSize64)
		if size += n; strings.HasPrefix(part.Name, "xl/worksheets/") {
			n /= 4 // The rest is markup, which is read once and not kept.
		}
		asText += n
	}
	if err := limit.CheckUnpacked(field, limit.Size(size)); err != nil {
		return 0, err
	}
	return int64(size) + 1, budget.Grow(ctx, int(asText))
}

func (b *book) part(name string) []byte {
	stored, _ := b.file.Pkg.Load(name)
	data, _ := stored.([]byte)
	return data
}

// readSheets leaves out those that are charts.
func (b *book) readSheets() (sheets []*Sheet, err error) {
	var links struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := xml.Unmarshal(b.part("xl/_rels/workbook.xml.rels"), &links); err != nil {
		return nil, fmt.Errorf("its list of sheets: %w", err)
	}
	sources := map[string][]byte{}
	for _, link := range links.List {
		if name, absolute := strings.CutPrefix(link.Target, "/"); strings.HasSuffix(link.Type, "/worksheet") {
			if !absolute {
				name = path.Join("xl", name)
			}
			if sources[link.ID] = b.part(name); sources[link.ID] == nil {
				return nil, fmt.Errorf("it lacks %s", name)
			}
		}
	}
	for _, s := range b.file.WorkBook.Sheets.Sheet {
		if source := sources[s.ID]; source != nil {
			sheets = append(sheets, &Sheet{book: b, name: s.Name, hidden: cmp.Or(s.State, "visible") != "visible", source: source})
		}
	}
	if len(sheets) == 0 {
		return nil, fault.Invalid(b.field, "the workbook has no sheet of cells")
	}
	return sheets, nil
}

// readShared reads the settings and the shared strings, which the library loads with the first row of any sheet.
func (b *book) readShared(sheets []*Sheet) error {
	properties, err := b.file.GetWorkbookProps()
	if err != nil {
		return err
	}
	b.from1904 = optional.Or(properties.Date1904, false)
	b.stale = b.file.WorkBook.CalcPr != nil && optional.Or(b.file.WorkBook.CalcPr.FullCalcOnLoad, false)
	rows, err := b.file.Rows(sheets[0].name)
	if err == nil {
		_, err = rows.Columns(excelize.Options{RawCellValue: true})
	}
	if err != nil {
		return err
	}
	for _, item := range b.file.SharedStrings.SI {
		b.strings = append(b.strings, item.String())
	}
	return nil
}

func (b *book) choose(ctx context.Context, sheets []*Sheet, name string) (*Sheet, error) {
	var names []string
	if name = strings.TrimSpace(name); name != "" {
		for _, s := range sheets {
			if names = append(names, s.name); strings.EqualFold(text.ID(s.name), text.ID(name)) {
				return s, nil
			}
		}
		if position, err := strconv.Atoi(name); err == nil && 1 <= position && position <= len(sheets) {
			return sheets[position-1], nil
		}
		return nil, fault.Invalid(b.field+".sheet", "the workbook has no sheet %s; %s", text.Quote(name), text.Suggest(name, names))
	}
	found := sheets[0]
	for _, s := range sheets {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !s.hidden && !s.isEmpty(ctx) {
			found, names = s, append(names, text.Quote(s.name))
		}
	}
	if len(names) > 1 {
		return nil, fault.Invalid(b.field+".sheet", "the workbook has the sheets %s; set %s.sheet to one", text.List(names, len(names), 16), b.field)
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
