package file

import (
	"cmp"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

func (r reading) readWorkbook(ctx context.Context, in *input) (partitions []schema.Partition, err error) {
	defer refuseDamage("workbook", &err)
	g, closeBook, err := openWorkbook(ctx, in, r.Sheet, tabulate.KeyNames(r.Shape))
	if err != nil {
		return nil, err
	}
	defer closeBook()
	return r.readGrid(g, tabulate.Options{RowNoun: "row"})
}

// workbook reads cells as they are stored, and not as they are shown, so nothing is rounded.
type workbook struct {
	ctx  context.Context
	file *excelize.File
	// styled says that some cells are dates or padded with zeros, which only their style shows.
	styled bool
	open   []*excelize.Rows
	// survey returns what surveySheets finds, which is worked out beside the reading.
	survey func() (storesFractions bool, err error)
}

func openWorkbook(ctx context.Context, in *input, sheet string, keys []string) (g *grid, closeBook func(), err error) {
	content, err := in.whole()
	if err != nil {
		return nil, nil, err
	}
	f, err := excelize.OpenReader(content, excelize.Options{UnzipSizeLimit: maxWorkbookBytes, ShortDatePattern: "yyyy-mm-dd hh:mm:ss"})
	if err != nil {
		return nil, nil, fault.Invalid("it is a zip file, but no xlsx workbook of up to %d GB unzipped (%v): unzip it, or save it as .xlsx or CSV", maxWorkbookBytes>>30, err)
	}
	w := &workbook{ctx: ctx, file: f, survey: sync.OnceValues(func() (bool, error) { return surveySheets(content) })}
	go func() { _ = w.damage() }()
	w.simplifyStyles()
	g = &grid{noun: "row", storesFractions: w.storesFractions}
	sheet, guess, err := w.chooseSheet(sheet, keys)
	if err == nil {
		g.next = w.rows(sheet)
		err = g.readHeader(guess.line)
	}
	if err != nil {
		w.close()
		return nil, nil, err
	}
	return g, w.close, nil
}

func (w *workbook) damage() error {
	_, err := w.survey()
	return err
}

func (w *workbook) storesFractions() bool {
	stores, _ := w.survey()
	return stores
}

func (w *workbook) close() {
	for _, rows := range w.open {
		_ = rows.Close()
	}
	_ = w.file.Close()
}

func (w *workbook) chooseSheet(wanted string, keys []string) (string, headerGuess, error) {
	sheets := w.file.GetSheetList()
	if len(sheets) == 0 {
		return "", headerGuess{}, fault.Invalid("it is a zip file, but no xlsx workbook: unzip it, or save it as .xlsx or CSV")
	}
	if wanted != "" {
		at := slices.IndexFunc(sheets, func(name string) bool { return tabulate.SameName(name, wanted) })
		if at < 0 {
			return "", headerGuess{}, fault.Invalid("there is no sheet %s; the sheets are %s. Name one with --sheet", tabulate.Quote(wanted), tabulate.List(sheets, 30))
		}
		return sheets[at], guessHeader(w.rows(sheets[at]), keys), nil
	}
	var best headerGuess
	var fitting []string
	for _, sheet := range sheets {
		if visible, _ := w.file.GetSheetVisible(sheet); !visible {
			continue
		}
		switch guess := guessHeader(w.rows(sheet), keys); {
		case guess.width < 2:
		case fitting == nil || guess.matches > best.matches:
			best, fitting = guess, []string{sheet}
		case guess.matches == best.matches:
			fitting = append(fitting, sheet)
		}
	}
	if len(fitting) > 1 {
		return "", best, fault.Invalid("the table could be on any of the sheets %s: name one with --sheet", tabulate.List(fitting, 30))
	}
	return append(fitting, sheets[0])[0], best, nil
}

var (
	formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)
	zeroPadding    = regexp.MustCompile(`^00+$`)
)

// simplifyStyles makes every date show in one form, whatever the locale, and every other number as it is stored.
func (w *workbook) simplifyStyles() {
	const general, shortDate = 0, 14
	styles := w.file.Styles
	if styles == nil || styles.CellXfs == nil {
		return
	}
	codes := map[int]string{}
	if styles.NumFmts != nil {
		for _, format := range styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
			if format.NumFmtID == shortDate {
				format.NumFmtID = -1
			}
		}
	}
	for i := range styles.CellXfs.Xf {
		style := &styles.CellXfs.Xf[i]
		if style.NumFmtID == nil {
			continue
		}
		id := *style.NumFmtID
		code, custom := codes[id]
		builtInDate := 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58
		switch {
		case !custom && builtInDate, strings.ContainsAny(formatLiterals.ReplaceAllString(code, ""), "ydYD"):
			style.NumFmtID, w.styled = new(shortDate), true
		case zeroPadding.MatchString(code):
			w.styled = true
		default:
			style.NumFmtID = new(general)
		}
	}
}

func (w *workbook) rows(sheet string) rowReader {
	stored := w.cursor(sheet, excelize.Options{RawCellValue: true})
	var shown func() ([]string, error)
	if w.styled {
		shown = w.cursor(sheet, excelize.Options{})
	}
	line := 0
	var row record
	return func() (record, int, error) {
		line++
		values, err := stored()
		var looks []string
		if err == nil && shown != nil {
			looks, err = shown()
		}
		row = row[:0]
		for i, value := range values {
			if i < len(looks) && looks[i] != value {
				value = styledValue(value, looks[i])
			}
			row = append(row, []byte(tabulate.Trim(value)))
		}
		return row, line, err
	}
}

// styledValue is the date, or the id such as 007, that a stored number stands for.
func styledValue(stored, shown string) string {
	if _, err := time.Parse(time.DateTime, shown); err == nil {
		return strings.Replace(strings.TrimSuffix(shown, " 00:00:00"), " ", "T", 1)
	}
	if strings.HasSuffix(shown, stored) && strings.Trim(strings.TrimSuffix(shown, stored), "0") == "" {
		return shown
	}
	return stored
}

func (w *workbook) cursor(sheet string, options excelize.Options) func() ([]string, error) {
	rows, openErr := w.file.Rows(sheet)
	if openErr == nil {
		w.open = append(w.open, rows)
	}
	return func() (values []string, err error) {
		if err = errors.Join(openErr, w.ctx.Err()); err == nil {
			if rows.Next() {
				values, err = rows.Columns(options)
			} else if err = cmp.Or(rows.Error(), w.damage()); err == nil {
				return nil, io.EOF
			}
		}
		if err != nil {
			return nil, fault.Invalid("the sheet %s cannot be read (%v): save the workbook again, or as CSV", tabulate.Quote(sheet), err)
		}
		return values, nil
	}
}

// refuseDamage, deferred, turns a library's panic on a malformed file into an error.
func refuseDamage(what string, err *error) {
	if p := recover(); p != nil {
		*err = fault.Invalid("the %s is damaged (%v): fetch or export it again", what, p)
	}
}
