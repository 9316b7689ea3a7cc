// Package xlsx streams the cells of a workbook as they are stored, and not as they are shown, so nothing is rounded.
//
// It stands in for excelize, which is many times slower, takes malformed XML for the end of a
// sheet, and loses text without an error when the temporary folder is full. It writes no file.
package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
)

// MaxBytes bounds a workbook's unzipped parts.
const MaxBytes = 4 << 30

// Book is an open workbook.
type Book struct {
	Sheets []Sheet

	parts   map[string]*zip.File // by their names in lower case
	decode  Decoder
	formats []format // by style
	// text has the shared strings end to end, and starts has where each begins and the last ends.
	text   []byte
	starts []uint32

	from1904 bool
	// recalculates says that the writer asks for all formulas to be calculated on opening.
	recalculates bool
}

// Sheet is a worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// Decoder turns text into UTF-8. encoding is the one that the text declares, or empty.
type Decoder func(text *bufio.Reader, encoding string) (io.Reader, error)

// Open reads all of a workbook but its sheets.
func Open(content *io.SectionReader, decode Decoder) (*Book, error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no part is ever written out
		return nil, fault.Invalid("it starts like an xlsx workbook, but is damaged or cut short (%v): fetch or export it again", err)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	b := &Book{parts: map[string]*zip.File{}, decode: decode, starts: []uint32{0}}
	var size uint64
	for _, part := range archive.File {
		b.parts[partName("", part.Name)] = part
		if size += min(part.UncompressedSize64, MaxBytes); size >= MaxBytes {
			return nil, fault.Invalid("it unzips to more than the limit of %d GB: save it as CSV", MaxBytes>>30)
		}
	}
	main := "xl/workbook.xml"
	if links, _ := b.links(""); links["officeDocument"] != "" {
		main = links["officeDocument"]
	}
	if b.parts[main] != nil && strings.HasSuffix(main, ".xml") {
		if err := b.readWorkbook(main); err != nil {
			return nil, err
		}
	}
	if len(b.Sheets) == 0 {
		return nil, fault.Invalid("it is a zip file, but no xlsx workbook: unzip it, or save it as .xlsx or CSV")
	}
	return b, nil
}

// partName resolves a link from a part in a folder.
func partName(folder, target string) string {
	if target = strings.ReplaceAll(target, `\`, "/"); strings.HasPrefix(target, "/") {
		folder = ""
	}
	return strings.ToLower(strings.TrimPrefix(path.Join(folder, target), "/"))
}

func damaged(part string, err error) error {
	return fault.Invalid("the workbook's part %s cannot be read (%v): save the workbook again, or as CSV", part, err)
}

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding=["']([^"']+)`)

// open needs no closing: a part holds nothing but memory.
func (b *Book) open(part string) (io.Reader, error) {
	if b.parts[part] == nil {
		return nil, errors.New("it is missing")
	}
	unzipped, err := b.parts[part].Open()
	if err != nil {
		return nil, err
	}
	text, encoding := bufio.NewReader(unzipped), ""
	head, _ := text.Peek(200)
	// Text in which the declaration can be read this way is not UTF-16, whatever it says.
	if declared := declaredEncoding.FindSubmatch(head); declared != nil && !bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		encoding = string(declared[1])
	}
	return b.decode(text, encoding)
}

func (b *Book) unmarshal(part string, into any) error {
	text, err := b.open(part)
	if err == nil {
		decoder := xml.NewDecoder(text)
		decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
		err = decoder.Decode(into)
	}
	if err != nil {
		return damaged(part, err)
	}
	return nil
}

// links returns the parts that a part refers to, by the last word of their type. Worksheets are there by their id too.
func (b *Book) links(part string) (map[string]string, error) {
	folder, name := path.Split(part)
	var file struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := b.unmarshal(folder+"_rels/"+name+".rels", &file)
	links := map[string]string{}
	for _, link := range file.Links {
		key := path.Base(link.Type)
		if key == "worksheet" {
			key = link.ID
		}
		links[key] = partName(folder, link.Target)
	}
	return links, err
}

func (b *Book) readWorkbook(part string) error {
	var file struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.unmarshal(part, &file); err != nil || len(file.Sheets) == 0 {
		return err
	}
	links, err := b.links(part)
	if err != nil {
		return err
	}
	b.from1904, b.recalculates = file.Properties.From1904, file.Calculation.OnLoad
	for _, sheet := range file.Sheets {
		if links[sheet.ID] != "" {
			b.Sheets = append(b.Sheets, Sheet{sheet.Name, sheet.State != "" && sheet.State != "visible", links[sheet.ID]})
		}
	}
	if styles := links["styles"]; b.parts[styles] != nil {
		if err := b.readStyles(styles); err != nil {
			return err
		}
	}
	if shared := cmp.Or(links["sharedStrings"], "xl/sharedstrings.xml"); b.parts[shared] != nil {
		if err := memory.Require(int64(b.parts[shared].UncompressedSize64), "the workbook's text"); err != nil {
			return err
		}
		if err := b.readStrings(shared); err != nil {
			return damaged(shared, err)
		}
	}
	return nil
}

func (b *Book) readStrings(part string) error {
	text, err := b.open(part)
	for t := (&tags{source: text}); err == nil; {
		if err = t.next(); err == nil && t.opens("si") {
			b.text, err = t.appendString(b.text)
			b.starts = append(b.starts, uint32(len(b.text)))
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
