package main

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/explore/report"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

func reportCommand() command {
	return command{
		name:    "report",
		summary: "write one HTML file that shows a network, and works offline",
		description: "The page opens with the run's verdict, and draws the network by community, with zoom, search, a weight slider and each player's ties and benefits. " +
			"It lists the top ties and key players, and explains the run. Of a very large network it shows the strongest part, and says so.",
		examples: []string{
			"graphlearn report --result result",
			"graphlearn report --network us-income --html us-income.html",
		},
		groups: append(learnedFlags(), flagGroup{"Output", append([]cli.Flag{
			&cli.StringFlag{Name: "html", Value: "report.html", Usage: "write the report to this `FILE`; - is standard output"},
		}, formatFlags()...)}),
		run: runReport,
	}
}

type reportRow struct {
	File         string `json:"file"`
	Players      int    `json:"players"`
	PlayersShown int    `json:"playersShown"`
	Edges        int    `json:"edges"`
	EdgesShown   int    `json:"edgesShown"`
}

func runReport(c *cli.Context, ui *console) error {
	out, err := printerFrom(c, ui)
	if err != nil {
		return err
	}
	path := c.String("html")
	if err := checkReportPath(path); err != nil {
		return err
	}
	network, run, err := loadLearned(c, ui)
	if err != nil {
		return err
	}
	ui.progress("writing the report")
	var page bytes.Buffer
	shown, err := report.Write(&page, network, run)
	if err != nil {
		return err
	}
	row := reportRow{path, network.Players.Len(), shown.Players, len(network.Edges), shown.Edges}
	if row.PlayersShown < row.Players || row.EdgesShown < row.Edges {
		ui.log.Warn("the network is too large to draw whole; the report shows its strongest part", "players", shown.Players, "edges", shown.Edges)
	}
	if path == "-" {
		ui.progress("")
		_, err := page.WriteTo(ui.stdout)
		return err
	}
	if err := saveReport(path, page.Bytes()); err != nil {
		return err
	}
	return out.print(answer{rows: []reportRow{row}, document: func(any) any { return row }})
}

// checkReportPath lets a report replace only an earlier report, or an empty file.
func checkReportPath(path string) error {
	if path == "" {
		return fault.Invalid("--html is empty; name a file, or - for standard output")
	}
	info, err := os.Stat(path)
	switch {
	case path == "-" || err != nil:
		return nil // nothing is there to lose, and saving reports a bad path
	case !info.Mode().IsRegular():
		return fault.Invalid("%s is not a file; give --html the name of one, or - for standard output", path)
	case info.Size() == 0:
		return nil
	}
	existing, err := os.Open(path)
	if err != nil {
		return fault.Invalid("cannot replace %s: %w", path, err)
	}
	defer existing.Close()
	if !report.Recognise(existing) {
		return fault.Invalid("%s is not a report of graphlearn's, and would be overwritten: move it away, or give --html another name", path)
	}
	return nil
}

// saveReport writes the page whole, or leaves the earlier one as it was.
func saveReport(path string, page []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o666)
	if earlier, err := os.Stat(path); err == nil {
		mode = earlier.Mode().Perm()
	}
	temporary := filepath.Join(filepath.Dir(path), ".graphlearn-"+rand.Text())
	defer os.Remove(temporary)
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(temporary, page, mode)
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	errno, _ := errors.AsType[syscall.Errno](err)
	switch {
	case err == nil:
		return nil
	case fault.DiskFull(err):
		return fault.Temporary("cannot write %s: %w; free some space and run again", path, errno)
	case errno != 0 && errno != syscall.EIO:
		return fault.Invalid("cannot write %s: %w; give --html a place that you may write to", path, errno)
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
