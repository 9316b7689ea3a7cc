package file

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
)

// sampleBytes is how much of a text file is searched for the header and the delimiter.
const sampleBytes = 1 << 20

// excelHint is a first line by which Excel is told the delimiter.
var excelHint = regexp.MustCompile(`^"?sep=([[:punct:]\t])"?[\r\n]`)

// openText finds a text file's delimiter and header. keys are the column names to look for.
func openText(in *input, encodingName, delimiterName string, keys []string) (*table, error) {
	delimiters, err := parseDelimiter(delimiterName)
	if err != nil {
		return nil, err
	}
	decoded, err := decode(in.Reader, encodingName)
	if err != nil {
		return nil, err
	}
	sample, err := io.ReadAll(io.LimitReader(decoded, sampleBytes))
	if err != nil {
		return nil, err
	}
	if jsonStart.Match(sample) {
		return openJSONLines(sample, decoded)
	}
	if hint := excelHint.FindSubmatch(sample); hint != nil {
		if delimiterName == "" {
			delimiters = string(hint[1])
		}
		sample = sample[len(hint[0])-1:] // keeps the line end, and so the line numbers
	}
	if n := len(sample); bytes.IndexByte(sample[:min(n, 4)], 0) >= 0 || bytes.Count(sample, []byte{0}) > max(8, n/8) {
		return nil, fault.Invalid("it is not CSV, TSV, JSON Lines, Parquet or xlsx; if it is text, name its encoding with --encoding")
	}

	var best headerGuess
	delimiter := delimiters[0]
	for i, d := range []byte(delimiters) {
		if guess := guessHeader(textRows(bytes.NewReader(sample), d), keys); i == 0 || guess.beats(best) {
			best, delimiter = guess, d
		}
	}
	if best.matches == 0 && jsonSoon.Match(sample) {
		return nil, notAnObject(1)
	}
	// R's write.table divides by spaces. So do sentences, which is why they come last.
	if best.width < 2 && delimiterName == "" {
		if guess := guessHeader(textRows(bytes.NewReader(sample), ' '), keys); guess.matches == len(keys) && guess.alike > 1 || guess.rowNames {
			best, delimiter = guess, ' '
		}
	}
	// Between commas, a field too many on every line may as well be a decimal comma. R puts its row names in quotes.
	best.rowNames = best.rowNames && (delimiter != ',' || bytes.Contains(sample, []byte("\n\"")))
	g := &grid{next: textRows(io.MultiReader(bytes.NewReader(sample), decoded), delimiter), noun: "line", delimiter: delimiter, decoded: decoded != in.Reader}
	if err := g.readHeader(best); err != nil {
		return nil, err
	}
	options := tabulate.Options{RowNoun: "line", Custom: locale.EitherLikely, Guarded: true}
	switch delimiter {
	case ',':
		options.Custom = locale.PointLikely
	case ';':
		options.Custom = locale.CommaLikely
	}
	return &table{columns: columnsNamed(g.header), options: options, rows: g}, nil
}

func textRows(r io.Reader, delimiter byte) rowReader {
	scanner := csvtext.NewScanner(r, delimiter)
	var row record
	return func() (record, int, error) {
		texts, line, err := scanner.NextTexts(row)
		row = texts
		return row, line, err
	}
}

// parseDelimiter returns the delimiters to try.
func parseDelimiter(name string) (string, error) {
	switch name {
	case "":
		return ",;\t|", nil
	case "tab", `\t`:
		return "\t", nil
	}
	if len(name) != 1 || name[0] > '~' || strings.Contains("\"\r\n", name) {
		return "", fault.Invalid(`--delimiter is %s: it must be "tab" or one ASCII character, such as ";"`, phrase.Quote(name))
	}
	return name, nil
}

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding // nil for UTF-8
}{
	{"\xef\xbb\xbf", nil},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// decode turns text into UTF-8. What the file marks goes before what the user
// says. No code page is guessed: bytes that are not UTF-8 pass as they are, and
// are refused if they turn up in a cell that matters.
func decode(r *bufio.Reader, name string) (io.Reader, error) {
	chosen, err := findEncoding(name)
	if err != nil {
		return nil, err
	}
	head, _ := r.Peek(512) // the next read repeats an error
	if guess := unmarkedUTF16(head); name == "" {
		chosen = guess
	}
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(bom.mark)) {
			_, _ = r.Discard(len(bom.mark))
			chosen = bom.encoding
			break
		}
	}
	if chosen == nil {
		return r, nil
	}
	return chosen.NewDecoder().Reader(r), nil
}

func findEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		found, _ = ianaindex.IANA.Encoding(name)
	}
	switch found {
	case nil, encoding.Replacement:
		return nil, fault.Invalid("--encoding %s is unknown: give a name such as windows-1252, windows-1251, iso-8859-2, macintosh, cp850, shift_jis, gbk or utf-16le", phrase.Quote(name))
	case unicode.UTF8:
		return nil, nil // its decoder would hide bad bytes
	}
	return found, nil
}

// unmarkedUTF16 goes by the zero byte that each digit and delimiter has in UTF-16.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch enough := max(2, len(head)/8); {
	case zeros[1] >= enough && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] >= enough && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
