package file

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// The files in testdata were written by pandas, pyarrow, fastparquet, openpyxl and XlsxWriter.
func readFixture(t *testing.T, name string, shape schema.Shape) (*schema.Table, error) {
	return Source{Path: filepath.Join("testdata", name), Shape: shape}.Read(t.Context())
}

func TestFilesOfOtherWriters(t *testing.T) {
	const firstActions = "[49 43.25 41.5]"
	wide := schema.Shape{Layout: schema.LayoutWide}
	for name, c := range map[string]struct {
		shape schema.Shape
		games string // the first three
	}{
		"fastparquet-default.parquet": {games: "[2024-01-02T00:00:00 2024-01-15T00:00:00 2024-02-01T00:00:00]"},
		"fastparquet-int96.parquet":   {games: "[2024-01-02T00:00:00 2024-01-15T00:00:00 2024-02-01T00:00:00]"},
		"fastparquet-lz4.parquet":     {games: "[2024-01-02T00:00:00 2024-01-15T00:00:00 2024-02-01T00:00:00]"},
		"nanoseconds.parquet":         {games: "[2024-01-01T00:00:00 2024-01-01T00:00:00.0000001 2024-01-01T00:00:00.0000002]"},
		"time.parquet":                {games: "[06:30:00 07:30:00 08:30:00]"},
		"pandas-categorical.parquet":  {games: "[low lower mid]"},
		"pandas-index.parquet":        {wide, "[2024-01-02 2024-01-15 2024-02-01]"},
		"pandas-levels.xlsx":          {wide, "[2010 2011 2012]"},
		"pandas-merged.xlsx":          {games: "[2024-01-02 2024-01-15 2024-02-01]"},
	} {
		table, err := readFixture(t, name, c.shape)
		if err != nil {
			t.Error(err)
		} else if table.Players.Len() != 6 || len(table.Actions) != 60 || fmt.Sprint(table.Games.Text[:3]) != c.games || fmt.Sprint(table.Actions[:3]) != firstActions {
			t.Errorf("%s: got %s", name, show(table))
		}
	}
}

func TestFloat16IsANumberAndBytesAreNot(t *testing.T) {
	want, err := readFixture(t, "float16.csv", schema.Shape{})
	must(t, err)
	got, err := readFixture(t, "float16.parquet", schema.Shape{})
	if must(t, err); !slices.Equal(got.Actions, want.Actions) {
		t.Errorf("got %v, want %v", got.Actions, want.Actions)
	}
	_, err = readFixture(t, "arrow-factor.parquet", schema.Shape{ActionColumn: "bytes"})
	wantInvalid(t, err, "holds bytes")
}

// The file also has LZ4 pages of version 2, a null, and two row groups.
func TestAnOrderedFactorKeepsItsOrder(t *testing.T) {
	table, err := readFixture(t, "arrow-factor.parquet", schema.Shape{Missing: schema.MissingZero})
	if must(t, err); show(table) != `["a"] ["low" "mid" "high"] [0 2 3]` || table.GameOrderGuess != "" {
		t.Errorf("got %s", show(table))
	}
}

func TestUncalculatedFormulasAreRefused(t *testing.T) {
	for name, want := range map[string]string{"openpyxl.xlsx": "5 formulas never calculated, such as C2", "xlsxwriter.xlsx": "6 formulas never calculated, such as C11"} {
		_, err := readFixture(t, name, schema.Shape{Missing: schema.MissingZero})
		wantInvalid(t, err, want)
	}
}

func TestASampleHasEveryFlatColumn(t *testing.T) {
	for want, content := range map[string]string{
		"[player game action] [[Zürich 1 1234.5]]": clean,
		"[a b c] [[1  x]]":                         `{"a":1,"b":[],"c":"x"}` + "\n" + `{"a":2}`,
	} {
		header, cells, err := Source{Reader: strings.NewReader(content)}.Sample(t.Context(), 1)
		if got := fmt.Sprint(header, " ", cells); err != nil || got != want {
			t.Errorf("got %s, %v", got, err)
		}
	}
	_, cells, err := Source{Reader: strings.NewReader(parquetOf(t, []parquetRow{{Player: 7, Day: 19724}}))}.Sample(t.Context(), 5)
	if must(t, err); len(cells) != 1 || cells[0][0] != "7" || cells[0][5] != "2024-01-02" {
		t.Errorf("got %q", cells)
	}
}
