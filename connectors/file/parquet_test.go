package file

import (
	"bytes"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/graphlearn/graphlearn/schema"
)

type parquetRow struct {
	Player   int64     `parquet:"player"`
	Tags     []string  `parquet:"tags,list"`
	Game     string    `parquet:"game,dict,zstd"`
	Action   *float64  `parquet:"action,optional"`
	Unsigned uint64    `parquet:"unsigned"`
	Day      int32     `parquet:"day,date"`
	At       time.Time `parquet:"at,timestamp(millisecond)"`
	Single   float32   `parquet:"single"`
	Cents    int64     `parquet:"cents,decimal(2:18)"`
	Wide     [9]byte   `parquet:"wide,decimal(1:20)"`
	Voted    bool      `parquet:"voted"`
	UUID     [16]byte  `parquet:"uuid,uuid"`
}

func parquetOf(t *testing.T, rows []parquetRow, options ...parquet.WriterOption) string {
	var out bytes.Buffer
	must(t, parquet.Write(&out, rows, options...))
	return out.String()
}

func TestParquetTypes(t *testing.T) {
	content := parquetOf(t, []parquetRow{{
		637790870791443682, []string{"x", "y"}, "7", nil, math.MaxUint64, 19724, time.UnixMilli(1500), 0.1, -1234,
		[9]byte{255, 255, 255, 255, 255, 255, 255, 255, 241}, true, [16]byte{15: 1},
	}})
	for want, shape := range map[string]schema.Shape{
		`["637790870791443682"] ["7"] [0.1] true false`:                       {ActionColumn: "single"},
		`["18446744073709551615"] ["2024-01-02"] [-12.34] false false`:        {PlayerColumn: "unsigned", GameColumn: "day", ActionColumn: "cents"},
		`["637790870791443682"] ["1970-01-01T00:00:01.5Z"] [-1.5] true false`: {GameColumn: "at", ActionColumn: "wide"},
		`["00000000-0000-0000-0000-000000000001"] ["7"] [1] false false`:      {PlayerColumn: "uuid", ActionColumn: "voted"},
	} {
		table, err := readText(t, Source{Shape: shape}, content)
		must(t, err)
		if got := fmt.Sprint(show(table), " ", table.Players.Integer, table.Games.Integer); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	_, err := readText(t, Source{Shape: schema.Shape{ActionColumn: "tags"}}, content)
	wantInvalid(t, err, `"tags"`, "nested")
	_, err = readText(t, Source{}, content[:len(content)-20])
	wantInvalid(t, err, "cut short")
}

func TestParquetAcrossPagesAndRowGroups(t *testing.T) {
	rows := make([]parquetRow, 3000)
	for i := range rows {
		if rows[i] = (parquetRow{Player: int64(i / 10), Game: fmt.Sprint("g", i%10)}); i%7 > 0 {
			rows[i].Action = new(float64(i))
		}
	}
	s := Source{Shape: schema.Shape{Missing: schema.MissingZero}}
	table, err := readText(t, s, parquetOf(t, rows, parquet.MaxRowsPerRowGroup(700), parquet.PageBufferSize(512)))
	must(t, err)
	for i := range rows {
		if want := float64(i * min(1, i%7)); table.Actions[i] != want {
			t.Fatalf("cell %d is %v, want %v", i, table.Actions[i], want)
		}
	}
	rows[1500].Action = new(math.NaN())
	_, err = readText(t, s, parquetOf(t, rows))
	wantInvalid(t, err, "row 1501", "NaN")
}
