package workbook

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/text"
)

// archive is the zip file that holds a workbook's parts.
type archive struct {
	field string
	// parts is indexed by [partKey].
	parts map[string]*zip.File
}

// openArchive refuses an archive that would unpack to too much. No part can unpack to more than it declares.
func openArchive(field string, data []byte) (*archive, error) {
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	a := &archive{field: field, parts: map[string]*zip.File{}}
	size := 0.0
	for _, part := range reader.File {
		a.parts[partKey(part.Name)] = part
		size += float64(part.UncompressedSize64)
	}
	return a, limit.CheckUnpacked(field, limit.Size(size))
}

// partKey is the same for all spellings of a part's name, which differ in case, slashes and percent escapes.
func partKey(name string) string {
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	return strings.ToLower(path.Join("/", forwardSlashes(name)))
}

func forwardSlashes(name string) string { return strings.ReplaceAll(name, `\`, "/") }

func (a *archive) has(name string) bool { return a.parts[partKey(name)] != nil }

// size returns the unpacked size of a part that the archive has.
func (a *archive) size(name string) int { return int(a.parts[partKey(name)].UncompressedSize64) }

// open returns a decoder of a part's XML. The archive is in memory, so there is nothing to close.
func (a *archive) open(name string) (*xml.Decoder, error) {
	const encryptedFlag = 1
	part := a.parts[partKey(name)]
	if part == nil {
		return nil, fmt.Errorf("it lacks %s", name)
	}
	if part.Flags&encryptedFlag != 0 {
		return nil, fault.Invalid(a.field, "the file is a zip archive with a password; save the workbook without one")
	}
	stream, err := part.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fault.Invalid(a.field, "the workbook is packed with the zip method number %d, which is not supported; "+
			"open it in a spreadsheet, and save it again", part.Method)
	}
	if err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(fromUTF16(stream))
	decoder.CharsetReader = fromDeclaredEncoding
	return decoder, nil
}

// fromUTF16 converts a part that opens with a byte-order mark of UTF-16, and leaves any other as it is.
func fromUTF16(stream io.Reader) io.Reader {
	buffered := bufio.NewReader(stream)
	mark, _ := buffered.Peek(2) // A part that is shorter fails when it is decoded.
	if string(mark) == "\xff\xfe" || string(mark) == "\xfe\xff" {
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(buffered)
	}
	return buffered
}

// fromDeclaredEncoding converts a part whose XML declaration names another encoding than UTF-8.
func fromDeclaredEncoding(name string, stream io.Reader) (io.Reader, error) {
	// The declaration could be read, so a part in UTF-16 has been converted already.
	if strings.HasPrefix(strings.ToLower(name), "utf-16") {
		return stream, nil
	}
	encoding, err := text.FindEncoding(name)
	if err != nil || encoding == nil {
		return stream, err
	}
	return encoding.NewDecoder().Reader(stream), nil
}

// decode reads a whole part into a value, once it has the memory. An empty part leaves the value as it is.
func (a *archive) decode(ctx context.Context, name string, into any) error {
	decoder, err := a.open(name)
	if err != nil {
		return err
	}
	if err := budget.Grow(ctx, a.size(name)); err != nil {
		return err
	}
	if err := decoder.Decode(into); err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// link is a relationship from one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// is reports whether the link is of a kind. It goes by the last word of the link's type, which the strict and the
// transitional standards share.
func (l link) is(kind string) bool { return strings.EqualFold(path.Base(l.Type), kind) }

type links []link

// find returns the target of the first link of a kind, or "".
func (all links) find(kind string) string {
	for _, l := range all {
		if l.is(kind) {
			return l.Target
		}
	}
	return ""
}

// links returns the relationships of a part, or for "" those of the archive, with targets that start from the root.
func (a *archive) links(ctx context.Context, source string) (links, error) {
	folder, file := path.Split(source)
	name := path.Join(folder, "_rels", file+".rels")
	if !a.has(name) {
		return nil, nil
	}
	var list struct {
		Links links `xml:"Relationship"`
	}
	if err := a.decode(ctx, name, &list); err != nil {
		return nil, err
	}
	for k, l := range list.Links {
		target := forwardSlashes(l.Target)
		if !path.IsAbs(target) {
			target = path.Join(folder, target)
		}
		list.Links[k].Target = target
	}
	return list.Links, nil
}
