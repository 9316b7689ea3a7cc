package file

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/graphlearn/graphlearn/internal/testkit/mutate"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	clean     = "player,game,action\nZürich,1,1234.5\nZürich,2,-2\nBern,1,0.25\nBern,2,4\n"
	cleanShow = `["Bern" "Zürich"] ["1" "2"] [0.25 4 1234.5 -2]`
)

func show(t *schema.Table) string {
	return fmt.Sprintf("%q %q %v", t.Players.Text, t.Games.Text, t.Actions)
}

func readText(t testing.TB, s Source, text string) (*schema.Table, error) {
	s.Reader = strings.NewReader(text)
	return s.Read(t.Context())
}

func wantInvalid(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want bad data with %q in the message", err, word)
		}
	}
}

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

func zstdOf(text string) string {
	w, _ := zstd.NewWriter(nil)
	return string(w.EncodeAll([]byte(text), nil))
}

func TestOrdinaryFilesGiveTheCleanTable(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	wide := Source{Shape: schema.Shape{Layout: schema.LayoutWide, PlayerColumn: "name"}}
	for name, c := range map[string]struct {
		source        Source
		text, warning string
	}{
		"clean":                 {text: clean},
		"byte-order mark":       {text: "\ufeff" + replace("player", `"player"`)},
		"UTF-16":                {text: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(",", "\t"))},
		"UTF-16 without a mark": {text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"UTF-32":                {text: encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		"a code page":           {source: Source{Encoding: "cp1252"}, text: encoded(charmap.Windows1252, clean)},
		"gzip":                  {text: gzipped(clean)},
		"zstd":                  {text: zstdOf(clean)},
		"psql's table":          {text: " player | game | action\n--------+------+-------\n" + replace("player,game,action\n", "", ",", " | ") + "(4 rows)\n", warning: "(4 rows)"},
		"MySQL's table":         {text: "+---+---+\n|player|game|action|\n+---+---+\n|Zürich|1|1234.5|\n|Zürich|2|-2|\n|Bern|1|0.25|\n|Bern|2|4|\n+---+---+\n"},
		"R's write.table":       {text: `"player" "game" "action"` + "\n\"1\" \"Zürich\" 1 1234.5\n\"2\" \"Zürich\" 2 -2\n\"3\" \"Bern\" 1 0.25\n\"4\" \"Bern\" 2 4\n", warning: "one field short"},
		"R's write.table, wide": {source: Source{Shape: schema.Shape{Layout: schema.LayoutWide}}, text: "1\t2\nZürich\t1234.5\t-2\nBern\t0.25\t4\n", warning: "one field short"},
		"pandas' levels":        {source: wide, text: ",action,action\ngame,1,2\nname,,\nZürich,1234.5,-2\nBern,0.25,4\n", warning: "above the header"},
		"JSON Lines": {text: "\ufeff" + `{"player":"Z\u00fcrich","game":1,"action":1234.5,"tags":[]}` + "\r\n\n" + `{"action":-2,"game":2,"player":"Zürich"}
			{"player":"Bern","game":1,"action":"0.25"}
			{"player":"Bern","game":2,"action":4e0}`},
		"CRLF":                                {text: replace("\n", "\r\n")},
		"CR":                                  {text: replace("\n", "\r")},
		"no last line end":                    {text: strings.TrimSpace(clean)},
		"decimal commas":                      {text: replace(",", ";", "1234.5", "1.234,5", "0.25", "0,25")},
		"thousands":                           {text: replace("1234.5", `"1,234.5"`)},
		"Excel's hint":                        {text: "sep=|\r\n" + replace(",", "|")},
		"a delimiter by flag":                 {source: Source{Delimiter: "~"}, text: replace(",", "~")},
		"padding":                             {text: replace(",", " , ")},
		"empty columns":                       {text: replace("\n", ",,\n")},
		"a delimiter at the end of data only": {text: strings.Replace(replace("\n", ",\n"), ",\n", "\n", 1)},
		"blank rows":                          {text: "\n,,\n" + replace("\n", "\n\n,,\n")},
		"joined files":                        {text: replace("Bern,1", "\ufeffplayer,game,action\nBern,1")},
		"a title":                             {text: "Actions, by player, 2024\nUnit:,francs,\n\n" + clean, warning: "2 lines above the header"},
		"footnotes":                           {text: clean + "Source: a survey, 2024\n\n* provisional,,\nSee also the annex\n", warning: "3 lines below the data"},
		"a citation that fits":                {text: clean + "Source: Census, table 4, 2020\n", warning: "line 6"},
		"a code fence":                        {text: "```csv\n" + clean + "```\n", warning: "line 7"},
		"a grand total":                       {text: clean + "Total,,1236.75\n", warning: "line 6"},
		"psql's count":                        {text: replace(",", "|") + "(4 rows)\n", warning: "(4 rows)"},
		"wide, with both":                     {source: wide, text: "Name;;\nName;1;2\nZürich;1234,5;-2\nBern;0,25;4\n;;\nProvisional;;\n", warning: "Provisional"},
	} {
		t.Run(name, func(t *testing.T) {
			table, err := readText(t, c.source, c.text)
			if err != nil {
				t.Fatal(err)
			}
			if warnings := strings.Join(table.Warnings, "\n"); show(table) != cleanShow || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("got %s with warnings %q", show(table), warnings)
			}
		})
	}
}

func TestDataThatLooksLikeANoteIsKept(t *testing.T) {
	s := Source{Shape: schema.Shape{Layout: schema.LayoutWide, Missing: schema.MissingZero}}
	table, err := readText(t, s, "player,x,y\n#1,,\nSource,1,2\n\nNotes,3,4\nWyoming,,\n")
	if want := `["#1" "Notes" "Source" "Wyoming"] ["x" "y"] [0 0 3 4 1 2 0 0]`; err != nil || show(table) != want {
		t.Errorf("got %v, %v", table, err)
	}
}

func TestUnclearFilesAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		source Source
		text   string
		want   []string
	}{
		"empty":                 {want: []string{"empty"}},
		"only a header":         {text: "player,game,action\n", want: []string{"no rows"}},
		"no header":             {text: "a,1,2\nb,1,3\n", want: []string{`no column "player"`, `"a", "1", "2"`}},
		"other names":           {text: "Title\nwho;when;what\na;1;2,5\n", want: []string{`"who", "when", "what"`, "line 2"}},
		"cut short":             {text: clean + "Genf,1", want: []string{"line 6", "2 fields", "cut short"}},
		"cut in the id":         {text: clean + "New Yo", want: []string{"line 6"}},
		"a note amid the data":  {text: clean + "Source: x\nGenf,1,1\n", want: []string{"line 6"}},
		"a shifted line":        {text: "player,game,action,note\na,1,5,\na,2,1,234,\n", want: []string{"line 3 has 5 fields", "quotes"}},
		"a shifted first line":  {text: "player,game,action,note\na,2,1,234,\na,1,5,\n", want: []string{"line 2 has 5 fields", "quotes"}},
		"a bare decimal comma":  {text: clean + "Genf,1,4,5\n", want: []string{"line 6", "4 fields", "quotes"}},
		"an unknown code page":  {text: encoded(charmap.Windows1252, clean), want: []string{"line 2", "--encoding"}},
		"1.234 by semicolons":   {text: "player;game;action\na;1;1.234\n", want: []string{"line 2", "--decimal"}},
		"1.234 and 987 by tabs": {text: "player\tgame\taction\na\t1\t987\nb\t1\t1.234\n", want: []string{"line 3", "--decimal"}},
		"gzip cut short":        {text: gzipped(clean)[:60], want: []string{"gzip", "cut short"}},
		"zstd cut short":        {text: zstdOf(clean)[:40], want: []string{"zstd", "cut short"}},
		"a JSON array":          {text: `[{"player":"a"}]`, want: []string{"JSON Lines", "jq"}},
		"JSON cut short":        {text: `{"player":"a","game":1,"action":2}` + "\n" + `{"player":"b","game":1,"action":2`, want: []string{"line 2", "cut short"}},
		"a comment before JSON": {text: "// export\n" + `{"player":"a"}`, want: []string{"line 1", "JSON"}},
		"a nested action":       {text: `{"player":"a","game":1,"action":[2]}`, want: []string{"line 1", "nested"}},
		"only decimal commas":   {text: "player,game,action\na,1,4,5\nb,1,2,5\n", want: []string{"line 2", "quotes"}},
		"levels that repeat":    {source: Source{Shape: schema.Shape{Layout: schema.LayoutWide}}, text: ",action,price\ngame,1,1\nplayer,,\na,1,2\n", want: []string{"several rows"}},
		"xls":                   {text: "\xd0\xcf\x11\xe0\xa1\xb1", want: []string{".xlsx"}},
		"binary":                {text: strings.Repeat("\x00\x00\x00\x07", 20), want: []string{"not CSV"}},
		"a bad encoding":        {source: Source{Encoding: "klingon"}, text: clean, want: []string{"--encoding"}},
		"a bad delimiter":       {source: Source{Delimiter: ";;"}, text: clean, want: []string{"--delimiter"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := readText(t, c.source, c.text)
			wantInvalid(t, err, c.want...)
		})
	}
	_, err := Source{Path: filepath.Join(t.TempDir(), "absent.csv")}.Read(t.Context())
	wantInvalid(t, err, "absent.csv", "no such file")
	_, err = Source{Path: t.TempDir()}.Read(t.Context())
	wantInvalid(t, err, "folder")
}

func TestUnpackingStopsAtTheLimit(t *testing.T) {
	_, err := io.ReadAll(&unpacker{source: strings.NewReader(clean), limit: 10})
	wantInvalid(t, err, "unpacks to more")
}

// A stream that breaks must not pass for one that ends.
func TestABrokenStreamIsNoShortTable(t *testing.T) {
	r, w := io.Pipe()
	go func() {
		_, _ = io.WriteString(w, clean)
		w.CloseWithError(io.ErrUnexpectedEOF)
	}()
	if table, err := (Source{Reader: r}).Read(t.Context()); err == nil {
		t.Errorf("got %s", show(table))
	}
}

func TestASilentPipeEndsWithTheContext(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(w, clean)
		cancel()
	}()
	if _, err := (Source{Reader: r}).Read(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

var awkwardIDs = []string{
	"\t", " padded ", "\"", "#1", "'=1+1", "'t Zandt", "+41", "-", "-2+3", "-7", "007", "7", "<a>&", "=1+1", "@x", "NA",
	"Source: x", "\\u0060", "`", "a\r\nb", "a,b;c", "x'); DROP TABLE t; --", "😀",
}

func TestAWrittenTableComesBack(t *testing.T) {
	want := &schema.Table{Players: schema.IDs{Text: awkwardIDs}, Games: schema.IDs{Text: []string{"1", "637790870791443682"}, Integer: true}}
	for i := range 2 * len(awkwardIDs) {
		want.Actions = append(want.Actions, math.Pow(-7.3, float64(i-20)))
	}
	want.Actions[3] = math.NaN()
	path := filepath.Join(t.TempDir(), "new", "actions.csv")
	if err := WriteTable(path, want, "action"); err != nil {
		t.Fatal(err)
	}
	got, err := Source{Path: path, Shape: schema.Shape{Missing: schema.MissingModel}}.Read(t.Context())
	if err != nil || show(got) != show(want) || !got.Games.Integer || got.ReadAt.IsZero() {
		t.Errorf("got %+v, %v", got, err)
	}
}

// Any bytes give a whole table, or an error that blames the data.
func FuzzSource(f *testing.F) {
	for i, seed := range mutate.Seeds(1000,
		clean, "T\n\nplayer;1;2\na;1,5;NA\nb;2%;3\n\nNote: x", "game\ta\tb\n1/2/24\t1\t2\n", gzipped(clean),
		`{"player":"a","game":1,"action":2}`,
		",x,y\n\"a\"\"\",1,\nTotal,1,\n", "\xff\xfeg\x00a\x00m\x00e\x00,\x00a\x00\n\x001\x00,\x002\x00",
	) {
		f.Add(seed, uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		table, err := readText(t, Source{Shape: schema.Shape{
			Layout:    []schema.Layout{schema.LayoutLong, schema.LayoutWide, schema.LayoutTransposed}[choice%3],
			Missing:   []schema.Missing{schema.MissingZero, schema.MissingMean, schema.MissingDropGames, schema.MissingDropPlayers, ""}[choice/3%5],
			Aggregate: []schema.Aggregate{"", schema.AggregateSum}[choice/15%2],
			Transform: []schema.Transform{"", schema.TransformRank, schema.TransformLog1p}[choice/30%3],
		}}, text)
		if err != nil {
			wantInvalid(t, err, "")
			return
		}
		n, k := table.Players.Len(), table.Games.Len()
		if n*k == 0 || len(table.Actions) != n*k || len(table.Players.Index()) != n || len(table.Games.Index()) != k ||
			slices.ContainsFunc(table.Actions, func(a float64) bool { return math.IsNaN(a) || math.IsInf(a, 0) }) {
			t.Fatalf("got %s", show(table))
		}
	})
}
