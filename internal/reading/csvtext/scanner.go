package csvtext

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// The limits of a line, or of the lines that one quoted field joins.
const (
	maxRecordBytes = 64 << 20
	maxFields      = 2_000_000
)

// Value is one field of a record. A bare field has lost its padding; a quoted one is exact.
type Value struct {
	Text   []byte
	Quoted bool
}

// Scanner splits text into records. A line may end in LF, CRLF or CR.
type Scanner struct {
	source    io.Reader
	delimiter byte
	ends      [256]bool // the bytes that end a bare field

	buf      []byte // the text not yet scanned
	space    []byte // what buf is a part of
	eof      bool
	line     int // the line that buf starts on
	record   []Value
	unquoted []byte
}

// NewScanner reads records from source.
func NewScanner(source io.Reader, delimiter byte) *Scanner {
	s := &Scanner{source: source, delimiter: delimiter, line: 1}
	s.ends[delimiter], s.ends['\n'], s.ends['\r'] = true, true, true
	return s
}

// errShort says that the buffer ends before the record does.
var errShort = errors.New("short buffer")

// Next returns a record, valid until the next call, and the line it starts on. It ends with io.EOF.
func (s *Scanner) Next() (record []Value, line int, err error) {
	for {
		if len(s.buf) == 0 && s.eof {
			return nil, s.line, io.EOF
		}
		line = s.line
		if err = s.scan(); err != errShort { //nolint:errorlint // never wrapped, and this is the hot path
			return s.record, line, err
		}
		if err = s.fill(); err != nil {
			return nil, line, err
		}
	}
}

// NextTexts is [Scanner.Next] for a caller that need not know which fields were quoted. It reuses the space of texts.
func (s *Scanner) NextTexts(texts [][]byte) (_ [][]byte, line int, err error) {
	if texts, ok := s.scanBare(texts[:0]); ok {
		return texts, s.line - 1, nil
	}
	record, line, err := s.Next()
	texts = texts[:0]
	for _, value := range record {
		texts = append(texts, value.Text)
	}
	return texts, line, err
}

// scanBare takes a line without quotes off the buffer, or leaves the buffer as it was. It looks at
// eight bytes at a time for the delimiter and for anything below '#', which covers line ends and quotes.
func (s *Scanner) scanBare(texts [][]byte) (_ [][]byte, ok bool) {
	const ones, low7, high = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f, 0x8080808080808080
	buf, start, delimiters := s.buf, 0, ones*uint64(s.delimiter)
	for base := 0; base+8 < len(buf) && len(texts) < maxFields-8; base += 8 {
		word := binary.LittleEndian.Uint64(buf[base:])
		differs := word ^ delimiters
		// Each sum carries into a byte's top bit unless the byte is one that is sought.
		for found := ^((word&low7 + ones*(0x80-'#') | word) & (differs&low7 + low7 | differs)) & high; found != 0; found &= found - 1 {
			at := base + bits.TrailingZeros64(found)/8
			c := buf[at]
			if c == '"' {
				return texts, false
			} else if !s.ends[c] {
				continue
			}
			text := buf[start:at]
			if at > start && (buf[start]-'!' > '~'-'!' || buf[at-1]-'!' > '~'-'!') {
				text = Trim(text)
			}
			if texts, start = append(texts, text), at+1; c == s.delimiter {
				continue
			}
			if c == '\r' && buf[start] == '\n' {
				start++
			}
			s.buf, s.line = buf[start:], s.line+1
			return texts, true
		}
	}
	return texts, false
}

// fill reads until the space is full, so that a long record is rescanned only when the space doubles.
func (s *Scanner) fill() error {
	if len(s.buf) >= maxRecordBytes {
		return fault.Invalid("line %d is longer than the limit of %d MB: look there for a quote that is never closed", s.line, maxRecordBytes>>20)
	}
	if len(s.buf) >= len(s.space)/2 {
		s.space = make([]byte, min(max(2*len(s.space), 64<<10), maxRecordBytes))
	}
	n := copy(s.space, s.buf)
	for n < len(s.space) && !s.eof {
		more, err := s.source.Read(s.space[n:])
		n += more
		if s.eof = errors.Is(err, io.EOF); err != nil && !s.eof {
			return err
		}
	}
	s.buf = s.space[:n]
	return nil
}

// scan takes one record off the buffer, or leaves the buffer as it was.
func (s *Scanner) scan() error {
	s.record, s.unquoted = s.record[:0], s.unquoted[:0]
	buf, at, lines := s.buf, 0, 1
	for {
		for at < len(buf) && buf[at] == ' ' && s.delimiter != ' ' {
			at++
		}
		var value Value
		if at < len(buf) && buf[at] == '"' {
			text, length, err := s.quoted(buf[at:], s.line+lines-1)
			if err != nil {
				return err
			}
			if length > 0 {
				value, at, lines = Value{text, true}, at+length, lines+countLineEnds(text)
			}
		}
		if !value.Quoted {
			start := at
			for at < len(buf) && !s.ends[buf[at]] {
				at++
			}
			value.Text = Trim(buf[start:at])
		}
		s.record = append(s.record, value)
		if at < len(buf) && buf[at] == s.delimiter {
			if len(s.record) == maxFields {
				return fault.Invalid("line %d has more than the limit of %d fields: give the table in the long layout", s.line, maxFields)
			}
			at++
			continue
		}
		if at+1 >= len(buf) && !s.eof { // the LF of a CRLF may be still to come
			return errShort
		}
		if at+1 < len(buf) && buf[at] == '\r' && buf[at+1] == '\n' {
			at++
		}
		s.buf, s.line = buf[min(at+1, len(buf)):], s.line+lines
		return nil
	}
}

// quoted reads a field that opens with a quote. Its length is 0 where the quotes
// are only a part of the text, as in: "Big" Joe.
func (s *Scanner) quoted(buf []byte, line int) (text []byte, length int, err error) {
	end, doubled := 1, false
	for {
		next := bytes.IndexByte(buf[end:], '"')
		if next < 0 && s.eof {
			return nil, 0, fault.Invalid("line %d opens a quote that is never closed: close it, or if the file was cut short, fetch it again", line)
		}
		if end += next + 1; next < 0 || end == len(buf) && !s.eof {
			return nil, 0, errShort
		}
		if end == len(buf) || buf[end] != '"' {
			break
		}
		end, doubled = end+1, true
	}
	text, length = buf[1:end-1], end
	for length < len(buf) && (buf[length] == ' ' || buf[length] == '\t') && !s.ends[buf[length]] {
		length++
	}
	if length < len(buf) && !s.ends[buf[length]] {
		if bytes.ContainsAny(text, "\r\n") || bytes.IndexByte(text, s.delimiter) >= 0 {
			return nil, 0, fault.Invalid(`line %d has a stray quote: put the whole field in quotes, and write a quote inside it as ""`, line)
		}
		return nil, 0, nil
	}
	if !doubled {
		return text, length, nil
	}
	start := len(s.unquoted)
	for i := 0; i < len(text); i++ {
		if s.unquoted = append(s.unquoted, text[i]); text[i] == '"' {
			i++
		}
	}
	return s.unquoted[start:], length, nil
}

// Trim removes the padding around a field.
func Trim(text []byte) []byte {
	if n := len(text); n == 0 || text[0]-'!' <= '~'-'!' && text[n-1]-'!' <= '~'-'!' {
		return text
	}
	return bytes.TrimFunc(text, IsPadding)
}

func countLineEnds(text []byte) int {
	n := 0
	for i, c := range text {
		if c == '\r' || c == '\n' && (i == 0 || text[i-1] != '\r') {
			n++
		}
	}
	return n
}
