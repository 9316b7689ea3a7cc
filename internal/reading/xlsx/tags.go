package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// tags splits XML into tags and the text between them. It stands in for
// encoding/xml on the sheets and the shared strings, where that would take most of a read.
type tags struct {
	source io.Reader
	buf    []byte // not yet split
	space  []byte // what buf is a part of
	eof    bool

	open   []byte // the names of the open elements, end to end
	starts []int  // of each in open

	// These describe the last tag, until the next. Its name has no prefix.
	kind                tagKind
	before, name, attrs []byte
}

type tagKind int

const (
	startTag tagKind = iota
	endTag
	emptyTag // <c/>
	literal  // a CDATA section, whose text is in attrs
	remark   // a comment or a declaration
)

// maxTagBytes bounds a tag with the text before it. A cell holds at most 32,767 characters.
const maxTagBytes = 16 << 20

var errCutShort = errors.New("the XML is cut short")

// next ends with io.EOF.
func (t *tags) next() error {
	for {
		if start := bytes.IndexByte(t.buf, '<'); start >= 0 {
			if length := t.split(t.buf[start:]); length > 0 {
				t.before, t.buf = t.buf[:start], t.buf[start+length:]
				return t.nest()
			}
		}
		if t.eof && (len(t.starts) > 0 || bytes.IndexByte(t.buf, '<') >= 0) {
			return errCutShort
		} else if t.eof {
			return io.EOF
		}
		if err := t.fill(); err != nil {
			return err
		}
	}
}

func (t *tags) fill() error {
	if len(t.buf) >= maxTagBytes {
		return errors.New("a tag or a text is too long")
	}
	if len(t.buf) >= len(t.space)/2 {
		t.space = make([]byte, max(2*len(t.space), 64<<10))
	}
	n := copy(t.space, t.buf)
	for n < len(t.space) && !t.eof {
		more, err := t.source.Read(t.space[n:])
		if n, t.eof = n+more, errors.Is(err, io.EOF); err != nil && !t.eof {
			return err
		}
	}
	t.buf = t.space[:n]
	return nil
}

// split takes apart the tag that text starts with. It returns its length, or 0 if text ends first.
func (t *tags) split(text []byte) int {
	if len(text) < 2 {
		return 0
	}
	if text[1] == '!' || text[1] == '?' {
		return t.splitSpecial(text)
	}
	start := 1
	if t.kind = startTag; text[1] == '/' {
		t.kind, start = endTag, 2
	}
	at := start
	for ; at < len(text) && text[at] > ' ' && text[at] != '>' && text[at] != '/'; at++ {
		if text[at] == ':' {
			start = at + 1
		}
	}
	t.name = text[start:at]
	for end, quote := at, byte(0); end < len(text); end++ {
		switch c := text[end]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '>':
			if t.attrs = text[at:end]; text[end-1] == '/' {
				t.kind = emptyTag
			}
			return end + 1
		}
	}
	return 0
}

func (t *tags) splitSpecial(text []byte) int {
	opening, closing := "<", ">"
	t.kind, t.name = remark, nil
	switch {
	case bytes.HasPrefix(text, []byte("<![CDATA[")):
		t.kind, opening, closing = literal, "<![CDATA[", "]]>"
	case bytes.HasPrefix(text, []byte("<!--")):
		opening, closing = "<!--", "-->"
	}
	content, _, closed := bytes.Cut(text[len(opening):], []byte(closing))
	if t.attrs = content; !closed {
		return 0
	}
	return len(opening) + len(content) + len(closing)
}

func (t *tags) nest() error {
	switch t.kind {
	case startTag:
		t.starts, t.open = append(t.starts, len(t.open)), append(t.open, t.name...)
	case endTag:
		last := len(t.starts) - 1
		if last < 0 || !bytes.Equal(t.open[t.starts[last]:], t.name) {
			return fmt.Errorf("the tag </%.40s> closes nothing", t.name)
		}
		t.starts, t.open = t.starts[:last], t.open[:t.starts[last]]
	}
	return nil
}

// opens reports whether the last tag starts an element of this name, empty or not.
func (t *tags) opens(name string) bool {
	return (t.kind == startTag || t.kind == emptyTag) && string(t.name) == name
}

// attributes visits each attribute of the last tag. Its value is as it is written.
func (t *tags) attributes(yield func(name, value []byte) bool) {
	for rest := t.attrs; ; {
		start := 0
		for start < len(rest) && rest[start] <= ' ' {
			start++
		}
		end := start
		for end < len(rest) && rest[end] > ' ' && rest[end] != '=' {
			end++
		}
		open := end
		for open < len(rest) && rest[open] != '"' && rest[open] != '\'' {
			open++
		}
		closing := open + 1
		for closing < len(rest) && rest[closing] != rest[open] {
			closing++
		}
		if closing >= len(rest) || !yield(rest[start:end], rest[open+1:closing]) {
			return
		}
		rest = rest[closing+1:]
	}
}

// appendText reads to the end of the element that the last tag started, and appends its text.
func (t *tags) appendText(dst []byte) ([]byte, error) {
	if t.kind == emptyTag {
		return dst, nil
	}
	for depth := len(t.starts); len(t.starts) >= depth; {
		err := t.next()
		if err == nil {
			dst, err = appendUnescaped(dst, t.before)
		}
		if err != nil {
			return nil, err
		}
		if t.kind == literal {
			dst = append(dst, t.attrs...)
		}
	}
	return dst, nil
}

// appendString reads a string that may have runs in several fonts. It leaves out the guide to pronunciation.
func (t *tags) appendString(dst []byte) (_ []byte, err error) {
	start := len(dst)
	for depth, empty := len(t.starts), t.kind == emptyTag; !empty && len(t.starts) >= depth; {
		if err = t.next(); t.opens("t") && err == nil {
			dst, err = t.appendText(dst)
		} else if t.opens("rPh") && err == nil {
			_, err = t.appendText(nil)
		}
		if err != nil {
			return nil, err
		}
	}
	return append(dst[:start], unescapeControls(dst[start:])...), nil
}

var entities = map[string]rune{"amp": '&', "lt": '<', "gt": '>', "quot": '"', "apos": '\''}

func appendUnescaped(dst, text []byte) ([]byte, error) {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '&':
			name, _, closed := bytes.Cut(text[i+1:], []byte(";"))
			r, known := entities[string(name)]
			if digits, ok := strings.CutPrefix(string(name), "#"); ok {
				base := 10
				if hex, ok := strings.CutPrefix(digits, "x"); ok {
					digits, base = hex, 16
				}
				code, err := strconv.ParseUint(digits, base, 21)
				r, known = rune(code), err == nil
			}
			if !closed || !known {
				return nil, fmt.Errorf("the text %.40q has a stray &", text)
			}
			dst, i = utf8.AppendRune(dst, r), i+len(name)+1
		case c != '\r':
			dst = append(dst, c)
		case i+1 == len(text) || text[i+1] != '\n': // XML reads every line end as LF
			dst = append(dst, '\n')
		}
	}
	return dst, nil
}

// escapedControl is how a workbook writes what XML cannot hold, such as _x000D_.
var escapedControl = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescapeControls(text []byte) []byte {
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}
	return escapedControl.ReplaceAllFunc(text, func(escaped []byte) []byte {
		code, _ := strconv.ParseUint(string(escaped[2:6]), 16, 16)
		return utf8.AppendRune(nil, rune(code))
	})
}
