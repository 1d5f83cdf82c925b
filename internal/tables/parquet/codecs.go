package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

func isSupported(codec format.CompressionCodec) bool {
	switch codec {
	case format.Uncompressed, format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4, format.Lz4Raw:
		return true
	default:
		return false
	}
}

func codecName(codec format.CompressionCodec) string {
	if codec == format.LZO {
		return "LZO"
	}
	return fmt.Sprint("the codec number ", int(codec))
}

// decompress returns the contents of a page whose header gives their size.
func decompress(codec format.CompressionCodec, packed []byte, size int) ([]byte, error) {
	// A page of nulls has no values, and some writers then store nothing at all.
	if codec == format.Uncompressed || len(packed) == 0 {
		return packed, nil
	}
	contents := make([]byte, size)
	if codec == format.Lz4 || codec == format.Lz4Raw {
		return contents, decompressLZ4(packed, contents)
	}
	return pq.LookupCompressionCodec(codec).Decode(contents, packed)
}

// decompressLZ4 fills the contents of a page. The older of the two LZ4 codecs never said how a page is framed, so
// writers have used Hadoop's framing, LZ4's own frames and a bare block. The newer codec is always a bare block.
func decompressLZ4(packed, contents []byte) error {
	const frameMagic = "\x04\x22\x4d\x18"
	if decompressHadoop(packed, contents) {
		return nil
	}
	if bytes.HasPrefix(packed, []byte(frameMagic)) {
		_, err := io.ReadFull(lz4.NewReader(bytes.NewReader(packed)), contents)
		return err
	}
	size, err := lz4.UncompressBlock(packed, contents)
	if err == nil && size != len(contents) {
		return fmt.Errorf("it unpacks to %d bytes in place of %d", size, len(contents))
	}
	return err
}

// decompressHadoop fills the contents of a page, and reports whether the page is in Hadoop's framing. That is a run
// of frames. Each frame has its unpacked size, and then one or more blocks, each after its packed size.
func decompressHadoop(packed, contents []byte) bool {
	for len(packed) > 0 {
		frameSize, blocks, found := cutSize(packed)
		if !found || frameSize > len(contents) {
			return false
		}
		frame := contents[:frameSize]
		for len(frame) > 0 {
			blockSize, rest, found := cutSize(blocks)
			if !found || blockSize > len(rest) {
				return false
			}
			filled, err := lz4.UncompressBlock(rest[:blockSize], frame)
			if err != nil {
				return false
			}
			frame = frame[filled:]
			blocks = rest[blockSize:]
		}
		contents = contents[frameSize:]
		packed = blocks
		if len(contents) == 0 {
			return true
		}
	}
	return false
}

// cutSize takes one of Hadoop's sizes off the front of some bytes.
func cutSize(data []byte) (size int, rest []byte, found bool) {
	const sizeBytes = 4
	if len(data) < sizeBytes {
		return 0, nil, false
	}
	return int(binary.BigEndian.Uint32(data)), data[sizeBytes:], true
}
