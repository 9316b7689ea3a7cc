package file

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
)

const jsonObject = `\{\s*"(?:[^"\\]|\\.)*"\s*:`

var (
	// jsonStart is an object with a key, alone or as the first of an array.
	jsonStart = regexp.MustCompile(`^\s*(\[\s*)?` + jsonObject)
	// jsonSoon is one below a few lines of something else, such as a comment.
	jsonSoon = regexp.MustCompile(`^(.*\n){1,3}` + jsonObject)
)

// maxJSONLine is the limit that a line of CSV has.
const maxJSONLine = 64 << 20

// jsonLines is a file with an object on each line. Its columns are the keys of its first lines.
type jsonLines struct {
	lines     *bufio.Scanner
	names     []string
	positions map[string]int
	// storesFractions says that some JSON number had a decimal point.
	storesFractions bool
}

// openJSONLines reads sample, and then rest.
func openJSONLines(sample []byte, rest io.Reader) (*table, error) {
	first, _, _ := bytes.Cut(bytes.TrimSpace(sample), []byte("\n"))
	if first[0] == '[' || bytes.Equal(bytes.TrimSpace(first), []byte("{")) {
		return nil, fault.Invalid(`it is one JSON document, and not JSON Lines: write an object a line, with jq -c '.[]' or pandas' to_json(orient="records", lines=True)`)
	}
	j := &jsonLines{lines: bufio.NewScanner(io.MultiReader(bytes.NewReader(sample), rest)), positions: map[string]int{}}
	j.lines.Buffer(make([]byte, 64<<10), maxJSONLine)
	for line := range bytes.Lines(sample) {
		if !gjson.ValidBytes(line) {
			continue // the sample's last line may be cut; the real read reports any other
		}
		for key := range gjson.ParseBytes(line).ForEach {
			if _, known := j.positions[key.Str]; !known && key.Type == gjson.String {
				j.positions[key.Str], j.names = len(j.names), append(j.names, key.Str)
			}
		}
	}
	if len(j.names) == 0 {
		return nil, notAnObject(1)
	}
	return &table{columns: columnsNamed(j.names), options: tabulate.Options{RowNoun: "line"}, rows: j}, nil
}

func notAnObject(line int) error {
	return fault.Invalid("line %d is not one whole JSON object: correct it (JSON Lines has no comments, no comma after an object and no NaN), or if the file was cut short, fetch it again", line)
}

func (j *jsonLines) each(want wanted, cells []raw.Cell, visit func(row int) error) error {
	used := make([]bool, len(j.names))
	for _, at := range want.used {
		used[at] = true
	}
	setOn := make([]int, len(j.names)) // the last line that had each key
	line := 1
	for ; j.lines.Scan(); line++ {
		text := string(csvtext.Trim(j.lines.Bytes()))
		if text == "" {
			continue
		}
		if text[0] != '{' || !gjson.Valid(text) {
			return cmp.Or(j.lines.Err(), notAnObject(line))
		}
		for _, at := range want.used {
			cells[at].Kind = raw.Null
		}
		for key, value := range gjson.Parse(text).ForEach {
			switch at, known := j.positions[key.Str]; {
			case !known && want.everyColumn:
				return fault.Invalid("line %d has the key %s, which the first lines lack: give them all the keys, with null for a gap", line, phrase.Quote(key.Str))
			case !known || !used[at]:
			case setOn[at] == line:
				return fault.Invalid("line %d has the key %s twice: remove one", line, phrase.Quote(key.Str))
			default:
				setOn[at] = line
				j.convert(value, &cells[at])
			}
		}
		if err := visit(line); err != nil {
			return err
		}
	}
	if errors.Is(j.lines.Err(), bufio.ErrTooLong) {
		return fault.Invalid("line %d is longer than the limit of %d MB: write one object a line", line, maxJSONLine>>20)
	}
	return j.lines.Err()
}

// convert keeps a number as it is written, so that a long id loses no digit.
func (j *jsonLines) convert(value gjson.Result, c *raw.Cell) {
	text := value.Raw
	switch c.Kind = raw.Text; value.Type {
	case gjson.Null:
		c.Kind = raw.Null
	case gjson.JSON:
		c.Kind, text = raw.Bad, "a nested object or list"
	case gjson.String:
		if text = value.Str; text == "" {
			c.Kind = raw.Null
		}
	case gjson.Number:
		j.storesFractions = j.storesFractions || strings.Contains(text, ".")
	}
	c.Text = append(c.Text[:0], text...)
}

func (*jsonLines) explain(err error) error { return err }
func (j *jsonLines) findings() findings    { return findings{storesFractions: j.storesFractions} }
