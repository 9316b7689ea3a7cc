package file

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// surveySheets finds two things that excelize hides: malformed XML, which it takes for
// the end of a sheet, and whether the likes of 1.234 are stored as numbers and not as text.
func surveySheets(content *io.SectionReader) (storesFractions bool, err error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return false, err
	}
	for _, part := range archive.File {
		if name := strings.ToLower(part.Name); !strings.Contains(name, "worksheets") || !strings.HasSuffix(name, ".xml") {
			continue
		}
		text, err := part.Open()
		if err != nil {
			return false, err
		}
		stores, err := surveySheet(text)
		if _ = text.Close(); err != nil {
			return false, fmt.Errorf("%s: %w", part.Name, err)
		}
		storesFractions = storesFractions || stores
	}
	return storesFractions, nil
}

func surveySheet(text io.Reader) (storesFractions bool, err error) {
	decoder := xml.NewDecoder(text)
	decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) { return decode(bufio.NewReader(r), name) }
	numberCell, inValue := false, false
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return storesFractions, nil
		} else if err != nil {
			return false, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if inValue = token.Name.Local == "v"; token.Name.Local == "c" {
				numberCell = !slices.ContainsFunc(token.Attr, func(a xml.Attr) bool { return a.Name.Local == "t" && a.Value != "n" })
			}
		case xml.CharData:
			if point := len(token) - len(".234"); numberCell && inValue && point > 0 && token[point] == '.' {
				storesFractions = true
			}
		}
	}
}
