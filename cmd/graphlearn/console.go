package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
)

const (
	redrawEvery      = 100 * time.Millisecond
	logProgressEvery = 30 * time.Second
	eraseLine        = "\r\x1b[K"
)

// console is where a command speaks: results go to stdout, the log and progress to stderr.
type console struct {
	stdout io.Writer
	log    *slog.Logger

	stderr *os.File
	// live says that a person is watching: progress is a line redrawn under the log.
	live, quiet bool

	// dismissMonitor is not nil while a summary is owed.
	dismissMonitor func()

	mu      sync.Mutex
	status  string    // the progress to show; empty when there is none
	since   time.Time // when progress was first shown, or last logged
	ticking sync.Once
}

func newConsole(stdout io.Writer, stderr *os.File) *console {
	ui := &console{stdout: stdout, stderr: stderr}
	ui.live = term.IsTerminal(int(stderr.Fd())) && os.Getenv("TERM") != "dumb"
	ui.log = slog.New(textHandler{ui: ui})
	return ui
}

func (ui *console) configure(format string, quiet bool) error {
	ui.quiet = quiet
	switch format {
	case "text":
	case "json":
		ui.live = false
		ui.log = slog.New(slog.NewJSONHandler(ui.stderr, &slog.HandlerOptions{Level: ui.level(), ReplaceAttr: redactAttr}))
	default:
		return fault.Invalid("--log-format is %q, but must be text or json", format)
	}
	return nil
}

func (ui *console) level() slog.Level {
	if ui.quiet {
		return slog.LevelWarn
	}
	return slog.LevelInfo
}

func redactAttr(_ []string, attr slog.Attr) slog.Attr {
	switch value := attr.Value.Any().(type) {
	case string:
		return slog.String(attr.Key, redact.Passwords(value))
	case error:
		return slog.String(attr.Key, redact.Passwords(value.Error()))
	}
	return attr
}

// progress says what the command is doing now; call it as often as you like. A
// terminal shows it in place, and a log gets it twice a minute. "" removes it,
// as a command must before it prints to stdout.
func (ui *console) progress(status string) {
	if ui.quiet {
		return
	}
	ui.mu.Lock()
	defer ui.mu.Unlock()
	if ui.status == "" {
		ui.since = time.Now()
	} else if status == "" && ui.live {
		fmt.Fprint(ui.stderr, eraseLine)
	}
	ui.status = status
	ui.ticking.Do(func() { go ui.keepShowing() })
}

func (ui *console) keepShowing() {
	for range time.Tick(redrawEvery) {
		ui.mu.Lock()
		ui.draw()
		status := ui.status
		due := !ui.live && status != "" && time.Since(ui.since) >= logProgressEvery
		if due {
			ui.since = time.Now()
		}
		ui.mu.Unlock()
		if due {
			ui.log.Info(status)
		}
	}
}

// draw needs ui.mu held.
func (ui *console) draw() {
	if !ui.live || ui.status == "" {
		return
	}
	elapsed := time.Since(ui.since)
	line := []rune(fmt.Sprintf("%c %s %s", `|/-\`[elapsed/redrawEvery%4], elapsed.Truncate(time.Second), oneLine(ui.status)))
	// A line that wraps cannot be erased.
	if width, _, err := term.GetSize(int(ui.stderr.Fd())); err == nil && width > 1 {
		line = line[:min(len(line), width-1)]
	}
	fmt.Fprint(ui.stderr, eraseLine, string(line))
}

// printJSON writes a value to standard output.
func (ui *console) printJSON(value any) error {
	ui.progress("")
	encoder := json.NewEncoder(ui.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// settleSummary takes over from the monitor the duty to write --json and --metrics.
func (ui *console) settleSummary() {
	if ui.dismissMonitor != nil {
		ui.dismissMonitor()
		ui.dismissMonitor = nil
	}
}

// finish removes the progress, and logs the error that ended the command, if any.
func (ui *console) finish(err error) {
	ui.progress("")
	if err != nil {
		ui.log.Error(err.Error())
	}
}

// textHandler writes a log for people to read. Away from a terminal, lines begin with the time.
type textHandler struct {
	ui    *console
	attrs []slog.Attr
}

func (h textHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= h.ui.level() }

func (h textHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return textHandler{h.ui, slices.Concat(h.attrs, attrs)}
}

func (h textHandler) WithGroup(string) slog.Handler { return h }

func (h textHandler) Handle(_ context.Context, record slog.Record) error {
	var line strings.Builder
	if h.ui.live {
		line.WriteString(eraseLine)
	} else {
		line.WriteString(record.Time.UTC().Format(time.RFC3339) + " ")
	}
	switch {
	case record.Level >= slog.LevelError:
		line.WriteString("error: ")
	case record.Level >= slog.LevelWarn:
		line.WriteString("warning: ")
	}
	line.WriteString(oneLine(redact.Passwords(record.Message)))
	write := func(attr slog.Attr) bool {
		line.WriteString(" " + attr.Key + "=" + attrText(attr.Value))
		return true
	}
	for _, attr := range h.attrs {
		write(attr)
	}
	record.Attrs(write)

	h.ui.mu.Lock()
	defer h.ui.mu.Unlock()
	_, err := fmt.Fprintln(h.ui.stderr, line.String())
	h.ui.draw()
	return err
}

func attrText(value slog.Value) string {
	if value.Kind() == slog.KindFloat64 {
		return strconv.FormatFloat(value.Float64(), 'g', 4, 64)
	}
	text := redact.Passwords(value.Resolve().String())
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return r == ' ' || r == '"' || !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

// oneLine keeps text from users' data from forging a log line or steering the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
