package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/text"
)

// A chunk is one column of one group of rows, stored as a run of pages. The library lacks the older LZ4 codec, tries
// to decompress pages that are empty, and takes a column's first codec for all of its chunks. It cannot be given a
// codec or a single page. So each chunk is decompressed here, and handed to the library as a small file of its own.

// magic opens and ends a file. Before the closing magic come the footer and then its length, in lengthBytes.
const (
	magic       = "PAR1"
	lengthBytes = 4
)

var protocol = new(thrift.CompactProtocol)

// unpack returns a chunk of a flat column with its pages decompressed.
func (d *decoder) unpack(column format.SchemaElement, chunk format.ColumnChunk) (pq.ColumnChunk, error) {
	if err := d.checkSupport(column.Name, chunk); err != nil {
		return nil, err
	}

	// A chunk starts at its dictionary, if it has one.
	stored := chunk.MetaData
	start := stored.DataPageOffset
	if stored.DictionaryPageOffset > 0 {
		start = stored.DictionaryPageOffset
	}
	if start < 0 || stored.TotalCompressedSize < 0 || stored.TotalCompressedSize > int64(len(d.data))-start {
		return nil, fmt.Errorf("the column %q lies outside the file", column.Name)
	}

	// The declared size is only a hint, and a damaged file may declare any.
	const footerRoom = 1024
	room := min(max(stored.TotalUncompressedSize, 0), int64(limit.Unpacked.Max())) + footerRoom
	file := append(make([]byte, 0, room), magic...)
	pages := d.data[start : start+stored.TotalCompressedSize]
	for len(pages) > 0 {
		var err error
		file, pages, err = appendPage(file, pages, stored.Codec)
		if err != nil {
			return nil, fmt.Errorf("a page of the column %q: %w", column.Name, err)
		}
	}
	return finish(file, column, stored)
}

// checkSupport refuses a chunk that is valid but cannot be read.
func (d *decoder) checkSupport(column string, chunk format.ColumnChunk) error {
	const remedy = "save the table again with the writer's default settings, or as CSV"
	if chunk.FilePath != "" {
		return fault.Invalid(d.field, "the file is the summary of a Parquet data set, whose rows are in other files such as %s; "+
			"save the table as one file", text.Quote(chunk.FilePath))
	}
	if codec := chunk.MetaData.Codec; !isSupported(codec) {
		return fault.Invalid(d.field, "the Parquet column %s is compressed with %s, which is not supported; %s",
			text.Quote(column), codecName(codec), remedy)
	}
	for _, code := range chunk.MetaData.Encoding {
		if _, unknown := pq.LookupEncoding(code).(encoding.NotSupported); unknown {
			return fault.Invalid(d.field, "the Parquet column %s has the encoding number %d, which is not supported; %s",
				text.Quote(column), int(code), remedy)
		}
	}
	return nil
}

// appendPage adds the first of some pages to a file, decompressed. It returns the file and the other pages.
func appendPage(file, pages []byte, codec format.CompressionCodec) (longer, rest []byte, err error) {
	// Part the page's header and body from what follows.
	var header format.PageHeader
	reader := protocol.NewReaderFromBytes(pages)
	if err := thrift.NewDecoder(reader).Decode(&header); err != nil {
		return nil, nil, err
	}
	pages = pages[reader.BytesRead():]
	if header.CompressedPageSize < 0 || int(header.CompressedPageSize) > len(pages) {
		return nil, nil, errors.New("it runs past the end of its column")
	}
	body, rest := pages[:header.CompressedPageSize], pages[header.CompressedPageSize:]
	if header.CRC != 0 && crc32.ChecksumIEEE(body) != uint32(header.CRC) {
		return nil, nil, errors.New("its checksum is wrong")
	}

	// A page of version 2 opens with its marks of nulls, which are never compressed, and may leave its values so too.
	levelBytes := 0
	if header.DataPageHeaderV2.Valid {
		v2 := &header.DataPageHeaderV2.V
		levelBytes = int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength)
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			codec = format.Uncompressed
		}
	}
	if levelBytes < 0 || levelBytes > len(body) || levelBytes > int(header.UncompressedPageSize) {
		return nil, nil, errors.New("its sizes disagree")
	}
	values, err := decompress(codec, body[levelBytes:], int(header.UncompressedPageSize)-levelBytes)
	if err != nil {
		return nil, nil, err
	}

	// Write it again, with a header that fits.
	header.UncompressedPageSize = int32(levelBytes + len(values))
	header.CompressedPageSize = header.UncompressedPageSize
	header.CRC = 0
	encoded, err := thrift.Marshal(protocol, &header)
	if err != nil {
		return nil, nil, err
	}
	file = append(file, encoded...)
	file = append(file, body[:levelBytes]...)
	return append(file, values...), rest, nil
}

// finish adds a footer to a file that has the pages of one chunk, and returns the library's view of that chunk.
func finish(file []byte, column format.SchemaElement, stored format.ColumnMetaData) (pq.ColumnChunk, error) {
	size := int64(len(file) - len(magic))
	chunk := format.ColumnChunk{MetaData: format.ColumnMetaData{
		Type:                  stored.Type,
		Encoding:              stored.Encoding,
		PathInSchema:          stored.PathInSchema,
		Codec:                 format.Uncompressed,
		NumValues:             stored.NumValues,
		TotalUncompressedSize: size,
		TotalCompressedSize:   size,
		DataPageOffset:        int64(len(magic)),
	}}
	root := format.SchemaElement{Name: "chunk", NumChildren: thrift.New[int32](1)}
	footer, err := thrift.Marshal(protocol, &format.FileMetaData{
		Schema:    []format.SchemaElement{root, column},
		NumRows:   stored.NumValues,
		RowGroups: []format.RowGroup{{Columns: []format.ColumnChunk{chunk}, NumRows: stored.NumValues}},
	})
	if err != nil {
		return nil, err
	}
	file = append(file, footer...)
	file = binary.LittleEndian.AppendUint32(file, uint32(len(footer)))
	opened, err := open(append(file, magic...))
	if err != nil {
		return nil, err
	}
	return opened.RowGroups()[0].ColumnChunks()[0], nil
}

// isEncrypted reports whether a file has a readable footer that names a cipher for its columns.
func isEncrypted(data []byte) bool {
	end := len(data) - len(magic) - lengthBytes
	if end < 0 {
		return false
	}
	start := end - int(binary.LittleEndian.Uint32(data[end:]))
	if start < 0 {
		return false
	}
	var footer format.FileMetaData
	err := thrift.NewDecoder(protocol.NewReaderFromBytes(data[start:end])).Decode(&footer)
	return err == nil && footer.EncryptionAlgorithm.Value != nil
}
