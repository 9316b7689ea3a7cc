package parquetfile

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// orderedColumns names the columns of ordered categories. Parquet has no such
// type, so pandas and Arrow each leave a note, the latter for R's ordered factors too.
func orderedColumns(file *parquet.File) (names []string) {
	var pandas struct {
		Columns []struct {
			Field    string `json:"field_name"`
			Metadata struct{ Ordered bool }
		}
	}
	if note, ok := file.Lookup("pandas"); ok && json.Unmarshal([]byte(note), &pandas) == nil {
		for _, column := range pandas.Columns {
			if column.Metadata.Ordered {
				names = append(names, column.Field)
			}
		}
	}
	// Arrow's own writer is known to store the categories in their order.
	if note, ok := file.Lookup("ARROW:schema"); ok && strings.HasPrefix(file.Metadata().CreatedBy, "parquet-cpp") {
		message, _ := base64.StdEncoding.DecodeString(note)
		names = append(names, orderedArrowFields(message)...)
	}
	return names
}

// orderedArrowFields reads a schema in Arrow's IPC format: see Message.fbs and Schema.fbs there.
func orderedArrowFields(message []byte) (names []string) {
	const (
		prefix                      = 8 // a marker and the length
		messageHeader, schemaFields = 2, 1
		fieldName, fieldDictionary  = 0, 4
		dictionaryIsOrdered         = 2
	)
	b := flatBuffer(message)
	fields := b.follow(b.field(b.follow(b.field(b.follow(prefix), messageHeader)), schemaFields))
	for i := range min(b.number(fields, 4), len(b)) {
		field := b.follow(fields + 4 + 4*i)
		name := b.follow(b.field(field, fieldName))
		end := name + 4 + b.number(name, 4)
		if b.number(b.field(b.follow(b.field(field, fieldDictionary)), dictionaryIsOrdered), 1) != 0 && name > 0 && name+4 <= end && end <= len(b) {
			names = append(names, string(b[name+4:end]))
		}
	}
	return names
}

// flatBuffer reads FlatBuffers by position. Position 0 stands for what is absent, and holds 0.
type flatBuffer []byte

func (b flatBuffer) number(at, size int) int {
	if at <= 0 || at+size > len(b) {
		return 0
	}
	var number [4]byte
	copy(number[:], b[at:at+size])
	return int(int32(binary.LittleEndian.Uint32(number[:])))
}

func (b flatBuffer) follow(at int) int { return at + b.number(at, 4) }

func (b flatBuffer) field(table, id int) int {
	offsets := table - b.number(table, 4)
	if slot := 4 + 2*id; slot < b.number(offsets, 2) && b.number(offsets+slot, 2) != 0 {
		return table + b.number(offsets+slot, 2)
	}
	return 0
}

// categories are a column's dictionary, which its writer filled in their order.
func categories(file *parquet.File, field *parquet.Column) (labels []string) {
	pages := &plainPages{file: file, field: field}
	if _, err := pages.next(); err != nil {
		return nil // reading the rows reports it
	}
	for _, value := range pages.dictionary {
		labels = append(labels, string(value.ByteArray()))
	}
	return labels
}
