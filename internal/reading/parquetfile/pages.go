package parquetfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/graphlearn/graphlearn/internal/failure/memory"
)

// plainPages takes apart the pages that the library cannot. It lacks the older LZ4 codec, and never
// returns from a damaged page of the newer one. fastparquet pads its pages, which the library
// refuses in a column of INT96, and in one of text reports on standard error.
type plainPages struct {
	file       *parquet.File
	field      *parquet.Column
	group      int // the next row group
	chunk      *bufio.Reader
	codec      format.CompressionCodec
	left       int64 // values in the chunk
	dictionary []parquet.Value
}

func (p *plainPages) close() {}

// next returns the values of a page, and none for a page that holds the dictionary.
func (p *plainPages) next() ([]parquet.Value, error) {
	for p.left <= 0 {
		if err := p.openChunk(); err != nil {
			return nil, err
		}
	}
	var header format.PageHeader
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(p.chunk)).Decode(&header); err != nil {
		return nil, err
	}
	size := int(header.UncompressedPageSize)
	if int64(header.CompressedPageSize) > p.file.Size() {
		return nil, io.ErrUnexpectedEOF
	}
	stored := make([]byte, header.CompressedPageSize)
	if _, err := io.ReadFull(p.chunk, stored); err != nil {
		return nil, err
	}
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(stored) {
		return nil, errors.New("a page does not match its checksum")
	}
	if header.Type == format.DataPageV2 {
		h := header.DataPageHeaderV2.V
		end := int(h.RepetitionLevelsByteLength + h.DefinitionLevelsByteLength)
		levels, data := stored[h.RepetitionLevelsByteLength:end], stored[end:]
		if (!h.IsCompressed.Valid || h.IsCompressed.V) && len(data) > 0 {
			var err error
			if data, err = unpack(p.codec, data, size-end); err != nil {
				return nil, err
			}
		}
		return p.decodePage(int(h.NumValues), levels, data, h.Encoding)
	}
	data, err := unpack(p.codec, stored, size)
	switch {
	case err != nil:
	case header.Type == format.DictionaryPage:
		p.dictionary, err = p.decode(int(header.DictionaryPageHeader.V.NumValues), data, format.Plain)
	case header.Type == format.DataPage:
		var levels []byte
		if p.field.Optional() {
			end := 4 + int(binary.LittleEndian.Uint32(data))
			levels, data = data[4:end], data[end:]
		}
		return p.decodePage(int(header.DataPageHeader.V.NumValues), levels, data, header.DataPageHeader.V.Encoding)
	}
	return nil, err
}

func (p *plainPages) openChunk() error {
	groups := p.file.Metadata().RowGroups
	if p.group == len(groups) {
		return io.ErrUnexpectedEOF
	}
	chunk := groups[p.group].Columns[p.field.Index()].MetaData
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset > 0 {
		start = min(start, chunk.DictionaryPageOffset)
	}
	p.chunk = bufio.NewReader(io.NewSectionReader(p.file, start, chunk.TotalCompressedSize))
	p.group, p.codec, p.left, p.dictionary = p.group+1, chunk.Codec, chunk.NumValues, nil
	return nil
}

// decodePage returns count values. levels say which of them are not null, and so are in data.
func (p *plainPages) decodePage(count int, levels, data []byte, encoding format.Encoding) ([]parquet.Value, error) {
	if p.left -= int64(count); p.left < 0 {
		return nil, errors.New("a page has more values than its column")
	}
	if !p.field.Optional() {
		return p.decode(count, data, encoding)
	}
	present, err := (&rle.Encoding{BitWidth: 1}).DecodeLevels(nil, levels)
	if err != nil {
		return nil, err
	}
	known, err := p.decode(bytes.Count(present[:count], []byte{1}), data, encoding)
	if err != nil {
		return nil, err
	}
	values := make([]parquet.Value, count)
	for i := range values {
		if present[i] == 1 {
			values[i], known = known[0], known[1:]
		}
	}
	return values, nil
}

func (p *plainPages) decode(count int, data []byte, encoding format.Encoding) ([]parquet.Value, error) {
	if count == 0 {
		return nil, nil
	}
	const bytesOfAValue = 24
	if err := memory.Require(bytesOfAValue*int64(count), "a page"); err != nil {
		return nil, err
	}
	values, t := make([]parquet.Value, count), p.field.Type()
	if encoding == format.PlainDictionary || encoding == format.RLEDictionary { //nolint:staticcheck // writers still use the deprecated name
		positions, err := parquet.RLEDictionary.DecodeInt32(nil, data)
		if err != nil {
			return nil, err
		}
		for i := range values {
			values[i] = p.dictionary[positions[i]]
		}
		return values, nil
	}
	if encoding == format.Plain {
		data = data[:plainLength(t, count, data)]
	}
	decoded, err := t.Decode(t.NewValues(nil, nil), data, parquet.LookupEncoding(encoding))
	if err != nil {
		return nil, err
	}
	if n, _ := t.NewPage(p.field.Index(), count, decoded).Values().ReadValues(values); n < count {
		return nil, io.ErrUnexpectedEOF
	}
	return values, nil
}

// plainLength is how many bytes count values take, without the padding after them.
func plainLength(t parquet.Type, count int, data []byte) (length int) {
	switch t.Kind() {
	case parquet.Boolean:
		return (count + 7) / 8
	case parquet.Int32, parquet.Float:
		return 4 * count
	case parquet.Int64, parquet.Double:
		return 8 * count
	case parquet.Int96:
		return 12 * count
	case parquet.FixedLenByteArray:
		return t.Length() * count
	}
	for range count {
		length += 4 + int(binary.LittleEndian.Uint32(data[length:]))
	}
	return length
}

func unpack(codec format.CompressionCodec, stored []byte, size int) ([]byte, error) {
	if err := memory.Require(int64(size), "a page"); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	if codec != format.Lz4 && codec != format.Lz4Raw {
		data, err := parquet.LookupCompressionCodec(codec).Decode(data[:0], stored)
		return slices.Clip(data), err
	}
	if codec == format.Lz4 && unpackHadoopFrames(data, stored) {
		return data, nil
	}
	n, err := lz4.UncompressBlock(stored, data)
	return data[:n:n], err
}

// unpackHadoopFrames reports whether stored is LZ4 blocks that each follow their two sizes, and fill data.
// Other writers give the same codec's name to one bare block.
func unpackHadoopFrames(data, stored []byte) bool {
	for len(stored) >= 8 {
		size, packed := int64(binary.BigEndian.Uint32(stored)), int64(binary.BigEndian.Uint32(stored[4:]))
		if stored = stored[8:]; size > int64(len(data)) || packed > int64(len(stored)) {
			return false
		}
		if n, err := lz4.UncompressBlock(stored[:packed], data[:size]); err != nil || int64(n) != size {
			return false
		}
		data, stored = data[size:], stored[packed:]
	}
	return len(data) == 0 && len(stored) == 0
}
