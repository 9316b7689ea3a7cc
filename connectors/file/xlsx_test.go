package file

import (
	"archive/zip"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/internal/testkit/mutate"
	"github.com/graphlearn/graphlearn/schema"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workbook is the XML of a test's workbook, without what every one has.
type workbook struct {
	sheets                    map[string]string // the rows of each
	settings, styles, strings string
}

func (w workbook) zipped(t testing.TB) string {
	const link = `<Relationship Id="%s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/%s" Target="%s"/>`
	parts := map[string]string{"xl/styles.xml": "<styleSheet>" + w.styles + "</styleSheet>", "xl/sharedStrings.xml": "<sst>" + w.strings + "</sst>"}
	sheets, links := "", fmt.Sprintf(link, "a", "styles", "styles.xml")+fmt.Sprintf(link, "b", "sharedStrings", "/xl/sharedStrings.xml")
	for i, name := range slices.Sorted(maps.Keys(w.sheets)) {
		part := fmt.Sprintf("worksheets/sheet%d.xml", i+1)
		parts["xl/"+part] = `<?xml version="1.0"?><worksheet><sheetData>` + w.sheets[name] + "</sheetData></worksheet>"
		sheets += fmt.Sprintf(`<sheet name="%s" r:id="s%d"/>`, name, i)
		links += fmt.Sprintf(link, fmt.Sprint("s", i), "worksheet", part)
	}
	parts["xl/workbook.xml"] = "<workbook>" + w.settings + "<sheets>" + sheets + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for name, content := range parts {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		must(t, err)
		_, err = io.WriteString(part, content)
		must(t, err)
	}
	must(t, archive.Close())
	return out.String()
}

// rowsOf stores strings as text, unless they are a cell's XML already, and other values as numbers.
func rowsOf(rows ...[]any) (text string) {
	for _, row := range rows {
		text += "<row>"
		for _, value := range row {
			switch s, isText := value.(string); {
			case !isText:
				text += fmt.Sprintf("<c><v>%v</v></c>", value)
			case strings.HasPrefix(s, "<"):
				text += s
			default:
				text += `<c t="inlineStr"><is><t>` + s + "</t></is></c>"
			}
		}
		text += "</row>"
	}
	return text
}

var longHeader = []any{"player", "game", "action"}

func oneSheet(rows ...[]any) workbook {
	return workbook{sheets: map[string]string{"Sheet1": rowsOf(rows...)}}
}

func TestWorkbookGivesStoredValuesAndRealDates(t *testing.T) {
	w := workbook{
		styles: `<numFmts><numFmt numFmtId="164" formatCode="[$-407]d. mmm"/><numFmt numFmtId="165" formatCode="000"/>` +
			`<numFmt numFmtId="166" formatCode="#,##0 &quot;days&quot;"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="9"/><xf numFmtId="166"/></cellXfs>`,
		sheets: map[string]string{
			"About": rowsOf([]any{"Made by", "the office"}),
			"Data": rowsOf([]any{"Shares"}, nil, []any{"Player", `<c s="1"><v>45323</v></c>`, `<c s="2"><v>45293.5</v></c>`},
				[]any{`<c s="3"><v>7</v></c>`, `<c s="4"><v>0.12345678901234566</v></c>`, `<c s="5"><v>1234.5</v></c>`},
				[]any{"7", `<c t="b"><v>1</v></c>`}) + `<row r="9"><c t="str"><v>Provisional</v></c></row>`,
		},
	}
	s, book := Source{Shape: schema.Shape{Layout: schema.LayoutWide, Missing: schema.MissingModel}}, w.zipped(t)
	for _, content := range []string{book, gzipped(book)} {
		table, err := readText(t, s, content)
		must(t, err)
		if want := `["007" "7"] ["2024-01-02T12:00:00" "2024-02-01"] [1234.5 0.12345678901234566 NaN 1]`; show(table) != want {
			t.Errorf("got %s", show(table))
		}
	}
	_, err := readText(t, s, book[:len(book)/2])
	wantInvalid(t, err, "xlsx", "cut short")

	w.settings = `<workbookPr date1904="1"/>`
	if table, err := readText(t, s, w.zipped(t)); err != nil || table.Games.Text[1] != "2028-02-02" {
		t.Errorf("counting from 1904 gave %v, %v", table, err)
	}
}

const awkwardRows = `<!-- <row> --><x:row r = '2'><x:c r='A2' t='s'><x:v>0</x:v></x:c><c r="B2" x="a>b"><v> 1 </v></c><c r="C2"><f>1+1</f><v>2</v></c></x:row>
	<row><c t="inlineStr"><is><t><![CDATA[<b>]]>&#xE9;&#233;_x000D_x</t></is></c><c><v>1</v></c><c r="C3" s="0"><v>3</v></c><c r="E3"/></row>`

func TestWorkbookTextInAllItsForms(t *testing.T) {
	w := oneSheet(longHeader)
	w.sheets["Sheet1"] += awkwardRows
	w.strings = `<si><r><rPr><b/></rPr><t xml:space="preserve">A &amp; </t></r><r><t>B</t></r><rPh><t>ei</t></rPh></si><si/>`
	table, err := readText(t, Source{}, w.zipped(t))
	if must(t, err); show(table) != `["<b>éé\rx" "A & B"] ["1"] [3 2]` {
		t.Errorf("got %s", show(table))
	}
}

// More text than fits in one buffer, with no folder for temporary files.
func TestAWorkbookNeedsNoTemporaryFolder(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	w := oneSheet(longHeader, []any{`<c t="s"><v>17000</v></c>`, 1, `<c t="s"><v>17001</v></c>`})
	w.strings = strings.Repeat("<si><t>"+strings.Repeat("x", 1000)+"</t></si>", 17000) + "<si><t>a</t></si><si><t>5</t></si>"
	table, err := readText(t, Source{}, w.zipped(t))
	if must(t, err); show(table) != `["a"] ["1"] [5]` {
		t.Errorf("got %s", show(table))
	}
}

func TestAMalformedSheetIsNoShortTable(t *testing.T) {
	for _, damage := range []string{"& <row/>", "<row>", "</c>", "<row><c t='s'><v>9</v></c></row>", "<row><c><v>&x</v></c></row>", "<row><c r='B3'/><c r='A3'/></row>", "<!--"} {
		w := oneSheet(longHeader, []any{"a", 1, 1})
		w.sheets["Sheet1"] += damage + rowsOf([]any{"b", 1, 2})
		_, err := readText(t, Source{}, w.zipped(t))
		wantInvalid(t, err, "sheet1.xml")
	}
}

func TestCalculatedFormulasAreRead(t *testing.T) {
	zero, valueless := "<c><f>1-1</f><v>0</v></c>", "<c><f>1-1</f><v/></c>"
	asked := oneSheet(append(longHeader, "note"), []any{"a", 1, zero, valueless}, []any{"b", 1, "<c><f>1+1</f><v>2</v></c>"})
	asked.settings = `<calcPr fullCalcOnLoad="1"/>`
	for want, w := range map[string]workbook{"[0 2]": asked, "[0]": oneSheet(longHeader, []any{"a", 1, zero})} {
		if table, err := readText(t, Source{}, w.zipped(t)); err != nil || fmt.Sprint(table.Actions) != want {
			t.Errorf("got %v, %v", table, err)
		}
	}
	_, err := readText(t, Source{}, oneSheet(longHeader, []any{valueless, 1, 1}).zipped(t))
	wantInvalid(t, err, "never calculated", "A2")
}

// Any sheet gives a table, or an error that blames the data.
func FuzzSheet(f *testing.F) {
	for _, seed := range mutate.Seeds(300, awkwardRows, `<row><c r="B2"><v>1</v></c></row><mergeCell ref="A1:A2"/>`) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, rows string) {
		w := oneSheet(longHeader, []any{"a", 1, 1})
		w.sheets["Sheet1"], w.strings = w.sheets["Sheet1"]+rows, "<si><t>b</t></si>"
		if _, err := readText(t, Source{}, w.zipped(t)); err != nil {
			wantInvalid(t, err, "")
		}
	})
}

func TestTwoFittingSheetsNeedAChoice(t *testing.T) {
	book := workbook{sheets: map[string]string{"2023": rowsOf(longHeader, []any{"a", 1, 1}), "2024": rowsOf(longHeader, []any{"a", 1, 2})}}.zipped(t)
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
		return oneSheet(longHeader, []any{"a", 1, a}, []any{"b", 1, b}).zipped(t)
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
