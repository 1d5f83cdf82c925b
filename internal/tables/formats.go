package tables

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/tables/stata"
)

// Format is a form in which a table comes, in the words of a message.
type Format string

// The formats.
const (
	TextFile     Format = "a text file"
	WorkbookFile Format = "a workbook"
	ParquetFile  Format = "a Parquet file"
	StataFile    Format = "a Stata file"
	TypedColumns Format = "typed columns"
)

// gzipFile names a packed file whose own format is not known yet.
const gzipFile Format = "a gzip file"

// gzipSignature is the first bytes of a gzip file.
const gzipSignature = "\x1f\x8b"

// sasSignature is the first bytes of a SAS data set.
var sasSignature = strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60"

// foreign names the files that are not read, by their first bytes.
var foreign = map[string]string{
	gzipSignature:      "gzipped twice",
	"\x28\xb5\x2f\xfd": "packed with Zstandard",
	"\xfd7zXZ":         "packed with xz",
	"BZh91AY":          "packed with bzip2",
	"7z\xbc\xaf":       "a 7-Zip archive",

	"%PDF-":     "a PDF file",
	"<!DOCTYPE": "a web page",
	"<html":     "a web page",
	"<?xml":     "an XML file",

	"\xd0\xcf\x11\xe0":     "an old Excel file (.xls), or a workbook with a password",
	"ARROW1\x00":           "a Feather file",
	"$FL2@":                "an SPSS file",
	"X\n\x00\x00":          "an R file",
	"RDX3\nX":              "an R file",
	"MATLAB 5.0 MAT-file":  matlabFile,
	"MATLAB 7.3 MAT-file":  matlabFile,
	"# Created by Octave":  matlabFile,
	"Octave-1-":            matlabFile,
	"\x89HDF\r\n":          "an HDF5 file",
	"SQLite format 3\x00":  "an SQLite database",
	"\x93NUMPY":            "a NumPy file",
	"HEADER RECORD*******": "a SAS transport file",
	sasSignature:           "a SAS file",
	"\x80\x04\x95":         "a Python pickle",
	"\x80\x05\x95":         "a Python pickle",
}

const matlabFile = "a MATLAB or Octave file (.mat)"

// nameOfForeign returns what kind of file that is not read some bytes are, or "".
func nameOfForeign(data []byte) string {
	for start, name := range foreign {
		if bytes.HasPrefix(data, []byte(start)) {
			return name
		}
	}
	// A header may start with these letters too, but its table does not end with them.
	if bytes.HasPrefix(data, []byte("PARE")) && bytes.HasSuffix(data, []byte("\x00PARE")) {
		return "an encrypted Parquet file"
	}
	if isOldMatlab(data) {
		return matlabFile
	}
	return ""
}

// isOldMatlab knows version 4 of the format, which has no signature. It opens with five 32-bit numbers: a small
// code for the type, the rows, the columns, a flag for complex values, and the length of the name that follows.
func isOldMatlab(data []byte) bool {
	const (
		// These are the offsets of the last two numbers, and the length of all five.
		complexAt    = 12
		nameLengthAt = 16
		header       = 20

		largestType = 1052
		longestName = 64
	)
	if len(data) < header {
		return false
	}
	return slices.ContainsFunc([]binary.ByteOrder{binary.LittleEndian, binary.BigEndian}, func(order binary.ByteOrder) bool {
		isTyped := order.Uint32(data) <= largestType && order.Uint32(data[complexAt:]) <= 1
		name := int(order.Uint32(data[nameLengthAt:]))
		return isTyped && 1 < name && name <= longestName && bytes.IndexByte(data[header:], 0) == name-1
	})
}

// formatOf tells the format of a file that is not foreign, by its first bytes.
func formatOf(data []byte) Format {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return WorkbookFile
	case bytes.HasPrefix(data, []byte("PAR1")) && bytes.IndexByte(data, 0) >= 0:
		return ParquetFile
	case stata.Is(data):
		return StataFile
	}
	return TextFile
}
