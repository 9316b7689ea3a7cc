package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// format is what a cell's style says about its number that the number does not.
type format struct {
	date, milliseconds bool
	digits             int // to pad to with zeros, as for the id 007
}

var (
	formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)
	zeroPadding    = regexp.MustCompile(`^00+$`)
)

func (b *Book) readStyles(part string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var file struct {
		Custom []numberFormat `xml:"numFmts>numFmt"`
		Styles []numberFormat `xml:"cellXfs>xf"`
	}
	if err := b.unmarshal(part, &file); err != nil {
		return err
	}
	custom := map[int]format{}
	for _, f := range file.Custom {
		bare := strings.ToLower(formatLiterals.ReplaceAllString(f.Code, ""))
		parsed := format{date: strings.ContainsAny(bare, "yd") || strings.Contains(bare, "mmm"), milliseconds: strings.Contains(bare, "s.0")}
		if zeroPadding.MatchString(f.Code) {
			parsed.digits = len(f.Code)
		}
		custom[f.ID] = parsed
	}
	for _, style := range file.Styles {
		f, ok := custom[style.ID]
		if id := style.ID; !ok { // the built-in dates of ECMA-376, section 18.8.30
			f.date = 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58
		}
		b.formats = append(b.formats, f)
	}
	return nil
}

// appendNumber appends the date, or the id such as 007, that a stored number stands for, or else the number.
func (b *Book) appendNumber(dst, stored []byte, style int) []byte {
	if style >= len(b.formats) {
		return append(dst, stored...)
	}
	f := b.formats[style]
	if f.date {
		const year10000 = 2_958_466
		if days, err := strconv.ParseFloat(string(stored), 64); err == nil && 0 <= days && days < year10000 {
			return appendTime(dst, b.timeOf(days, f))
		}
	}
	if _, whole := atoi(stored); whole {
		for range f.digits - len(stored) {
			dst = append(dst, '0')
		}
	}
	return append(dst, stored...)
}

func (b *Book) timeOf(days float64, f format) time.Time {
	const (
		daysTo1970       = 25569
		daysTo1904       = 1462
		falseLeapDay     = 60 // spreadsheets count a 29 February 1900
		millisecondsADay = 86_400_000
	)
	if b.from1904 {
		days += daysTo1904
	} else if days < falseLeapDay {
		days++
	}
	t := time.UnixMilli(int64(math.Round((days - daysTo1970) * millisecondsADay))).UTC()
	if f.milliseconds {
		return t
	}
	return t.Round(time.Second)
}

func appendTime(dst []byte, t time.Time) []byte {
	if t.Equal(t.Truncate(24 * time.Hour)) {
		return t.AppendFormat(dst, time.DateOnly)
	}
	return t.AppendFormat(dst, "2006-01-02T15:04:05.999")
}
