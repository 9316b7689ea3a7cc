package csvtext

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/graphlearn/graphlearn/internal/testkit/mutate"
	"github.com/graphlearn/graphlearn/schema"
)

func scanAll(r io.Reader) (records [][]string, lines []int, err error) {
	for s := NewScanner(r, ','); ; {
		values, line, err := s.Next()
		if errors.Is(err, io.EOF) {
			return records, lines, nil
		} else if err != nil {
			return records, lines, err
		}
		var record []string
		for _, value := range values {
			record = append(record, string(value.Text))
		}
		records, lines = append(records, record), append(lines, line)
	}
}

func TestScanner(t *testing.T) {
	text := "a, b ,\" c \"\r\n\"x\r\ny\",\"\"\"\",5\" disk\r\"Big\" Joe,,\n\nlast"
	records, lines, err := scanAll(iotest.OneByteReader(strings.NewReader(text)))
	want := [][]string{{"a", "b", " c "}, {"x\r\ny", `"`, `5" disk`}, {`"Big" Joe`, "", ""}, {""}, {"last"}}
	if err != nil || !reflect.DeepEqual(records, want) || !reflect.DeepEqual(lines, []int{1, 2, 4, 5, 6}) {
		t.Errorf("got %q on lines %v, %v", records, lines, err)
	}
}

// Each byte of the record in turn is the last that the scanner's first read brings.
func TestScannerAcrossBuffers(t *testing.T) {
	const record = "\"a\"\"b\" ,c\r\n"
	for shift := range len(record) + 2 {
		filler := strings.Repeat("x", 64<<10-shift-1)
		records, lines, err := scanAll(strings.NewReader(filler + "\n" + record + "end\n"))
		if want := [][]string{{filler}, {`a"b`, "c"}, {"end"}}; err != nil || !reflect.DeepEqual(records, want) || lines[2] != 3 {
			t.Errorf("shift %d: got %q, %v", shift, records[1:], err)
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestScannerRefuses(t *testing.T) {
	for want, source := range map[string]io.Reader{
		"line 2 opens a quote":     strings.NewReader("a\n\"b,c\nd\n"),
		"line 2 has a stray quote": strings.NewReader("a\n\"b,c\n\"d\",e\n"),
		"line 1 has more":          endless(','),
		"line 1 is longer":         io.MultiReader(strings.NewReader(`"`), endless('x')),
	} {
		if _, _, err := scanAll(source); !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFieldGuardsFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": `"'=1+1"`, "+41": `"'+41"`, "-2+3": `"'-2+3"`, "@SUM(A1)": `"'@SUM(A1)"`, "\t=1": "\"'\t=1\"", " =1": `"' =1"`,
		"'=1": `"''=1"`, "a;=1": `"a;=1"`, "-5": "-5", "'t Zandt": "'t Zandt", "007": "007", "": `""`,
	} {
		if got := Field(text); got != want {
			t.Errorf("Field(%q) = %s, want %s", text, got, want)
		}
	}
}

func TestUnguardAllLeavesAFileWithBareFormulas(t *testing.T) {
	guarded, raw := []string{"'=1", "''=1"}, []string{"=1", "'=1"}
	if !UnguardAll(guarded) || !reflect.DeepEqual(guarded, []string{"=1", "'=1"}) || UnguardAll(raw) || raw[1] != "'=1" {
		t.Errorf("got %q and %q", guarded, raw)
	}
}

func FuzzFieldComesBack(f *testing.F) {
	for _, seed := range mutate.Seeds(1000, "=1+1", "''-x", "a\r\nb", " pad ", "\"", "😀;`\\u0060", "\u00a0", "＝1") {
		f.Add(seed, "b")
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		line := Field(a) + "," + Field(b) + "\n"
		records, _, err := scanAll(strings.NewReader(line))
		if err != nil || len(records) != 1 || len(records[0]) != 2 || Unguard(records[0][0]) != a || Unguard(records[0][1]) != b {
			t.Fatalf("%q came back as %q, %v", line, records, err)
		}
		if first := records[0][0]; first != "" && strings.Contains("=+@\t\r", first[:1]) {
			t.Fatalf("%q would run as a formula", first)
		}
	})
}

// Whatever encoding/csv accepts must split the same way, padding and CR apart.
func FuzzScannerAgreesWithEncodingCSV(f *testing.F) {
	for _, seed := range mutate.Seeds(1000, "a,b\n1,2\n", "\"a\"\"\",\"b\nc\"\n,\n", "\"", "a\"b\n\"x\" y") {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		got, _, err := scanAll(bytes.NewReader(text))
		peer := csv.NewReader(bytes.NewReader(text))
		peer.FieldsPerRecord = -1
		want, peerErr := peer.ReadAll()
		if peerErr != nil || bytes.ContainsRune(text, '\r') {
			return
		}
		if err != nil || !reflect.DeepEqual(tidy(got), tidy(want)) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

func tidy(records [][]string) (kept [][]string) {
	for _, record := range records {
		for i := range record {
			record[i] = strings.TrimFunc(record[i], IsPadding)
		}
		if len(record) > 1 || record[0] != "" {
			kept = append(kept, record)
		}
	}
	return kept
}

func TestTheFastPathSplitsAsTheSlowOneDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "1.5", "a long field", ",", ",", ";", "\t", " ", "!", "#", "\n", "\r", "\r\n", "¬", "\u00a0", `"x"`}
	for range 2000 {
		var text string
		for range 40 {
			text += pieces[random.IntN(len(pieces))]
		}
		delimiter := ",;\t "[random.IntN(4)]
		slow, fast := NewScanner(strings.NewReader(text), delimiter), NewScanner(strings.NewReader(text), delimiter)
		for {
			record, line, err := slow.Next()
			texts, fastLine, fastErr := fast.NextTexts(nil)
			if line != fastLine || (err == nil) != (fastErr == nil) || !slices.EqualFunc(record, texts, func(v Value, text []byte) bool { return bytes.Equal(v.Text, text) }) {
				t.Fatalf("%q, line %d: got %q", text, line, texts)
			}
			if err != nil {
				break
			}
		}
	}
}
