package file

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/graphlearn/graphlearn/schema"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func bookOf(t *testing.T, sheets map[string][][]any, dress func(*excelize.File)) string {
	f := excelize.NewFile()
	for name, rows := range sheets {
		_, err := f.NewSheet(name)
		must(t, err)
		for i, row := range rows {
			cell, _ := excelize.CoordinatesToCellName(1, i+1)
			must(t, f.SetSheetRow(name, cell, &row))
		}
	}
	dress(f)
	content, err := f.WriteToBuffer()
	must(t, err)
	return content.String()
}

func TestWorkbookGivesStoredValuesAndRealDates(t *testing.T) {
	day := func(month, d int) time.Time { return time.Date(2024, time.Month(month), d, 0, 0, 0, 0, time.UTC) }
	book := bookOf(t, map[string][][]any{
		"About": {{"Made by", "the office"}},
		"Data":  {{"Shares"}, {}, {"Player", day(2, 1), day(1, 2)}, {7, nil, 1234.5}, {"7", true}, {}, {"Source: a survey"}},
	}, func(f *excelize.File) {
		must(t, f.SetCellDefault("Data", "B4", "0.12345678901234566"))
		for cell, code := range map[string]string{"B3": "dd/mm/yy", "C3": "[$-407]d. mmm", "A4": "000", "B4": "0%", "C4": `#,##0 "days"`} {
			style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &code})
			must(t, err)
			must(t, f.SetCellStyle("Data", cell, cell, style))
		}
	})
	s := Source{Shape: schema.Shape{Layout: schema.LayoutWide, Missing: schema.MissingModel}}
	for _, content := range []string{book, gzipped(book)} {
		table, err := readText(t, s, content)
		must(t, err)
		if want := `["007" "7"] ["2024-01-02" "2024-02-01"] [1234.5 0.12345678901234566 NaN 1]`; show(table) != want {
			t.Errorf("got %s", show(table))
		}
	}
	_, err := readText(t, s, book[:len(book)/2])
	wantInvalid(t, err, "xlsx")
}

func TestAMalformedSheetIsNoShortTable(t *testing.T) {
	book := bookOf(t, map[string][][]any{"Sheet1": {{"player", "game", "action"}, {"a", 1, 1}, {"b", 1, 2}}}, func(*excelize.File) {})
	archive, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	must(t, err)
	var damaged strings.Builder
	w := zip.NewWriter(&damaged)
	for _, part := range archive.File {
		content, err := fs.ReadFile(archive, part.Name)
		must(t, err)
		out, err := w.Create(part.Name)
		must(t, err)
		_, err = out.Write(bytes.Replace(content, []byte(`<row r="3"`), []byte(`& <row r="3"`), 1))
		must(t, err)
	}
	must(t, w.Close())
	_, err = readText(t, Source{}, damaged.String())
	wantInvalid(t, err, "sheet1.xml")
}

func TestTwoFittingSheetsNeedAChoice(t *testing.T) {
	header := []any{"player", "game", "action"}
	book := bookOf(t, map[string][][]any{"2023": {header, {"a", 1, 1}}, "2024": {header, {"a", 1, 2}}}, func(*excelize.File) {})
	_, err := readText(t, Source{}, book)
	wantInvalid(t, err, `"2023"`, `"2024"`, "--sheet")
	_, err = readText(t, Source{Sheet: "2025"}, book)
	wantInvalid(t, err, `no sheet "2025"`, `"2024"`)
	if table, err := readText(t, Source{Sheet: "2024"}, book); err != nil || table.Actions[0] != 2 {
		t.Errorf("got %v, %v", table, err)
	}
}

func TestADecimalCommaNeverRescalesAStoredNumber(t *testing.T) {
	book := func(a, b any) string {
		return bookOf(t, map[string][][]any{"Sheet1": {{"player", "game", "action"}, {"a", 1, a}, {"b", 1, b}}}, func(*excelize.File) {})
	}
	_, err := readText(t, Source{Shape: schema.Shape{Decimal: schema.DecimalComma}}, book(1.234, 7))
	wantInvalid(t, err, `"1.234" (row 2)`, "--decimal")
	_, err = readText(t, Source{}, book(1.234, "0,5"))
	wantInvalid(t, err, "stored as text")

	table, err := readText(t, Source{}, book("1.234", "0,5"))
	if must(t, err); table.Actions[0] != 1234 {
		t.Errorf("the text 1.234 beside 0,5 gave %v", table.Actions)
	}
}
