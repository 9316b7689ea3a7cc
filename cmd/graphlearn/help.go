package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

const (
	helpWidth  = 110
	helpIndent = 30
)

// useOwnHelp replaces the parser's help, which sorts groups and flags by name.
func useOwnHelp(all []command) {
	cli.HelpPrinter = func(w io.Writer, _ string, topic any) {
		if parser, ok := topic.(*cli.Command); ok {
			if i := slices.IndexFunc(all, func(cmd command) bool { return cmd.name == parser.Name }); i >= 0 {
				printHelp(w, all[i])
				return
			}
		}
		printOverview(w, all)
	}
}

func printOverview(w io.Writer, all []command) {
	fmt.Fprint(w, "graphlearn learns who influences whom from a table of actions, and publishes the network to Neo4j.\n\n")
	fmt.Fprint(w, "Usage:\n  graphlearn COMMAND [flags]\n  graphlearn COMMAND --help\n  graphlearn --version\n\nCommands:\n")
	for _, cmd := range all {
		fmt.Fprintf(w, "  %-10s %s\n", cmd.name, cmd.summary)
	}
	fmt.Fprint(w, "\nExit status: 0 done or nothing to do, 2 bad usage or data, 75 temporary (retry), 1 anything else.\n")
}

func printHelp(w io.Writer, cmd command) {
	fmt.Fprintf(w, "graphlearn %s: %s\n", cmd.name, cmd.summary)
	if cmd.description != "" {
		fmt.Fprintf(w, "\n%s\n", wrapHelp(cmd.description, 0))
	}
	fmt.Fprintf(w, "\nExamples:\n  %s\n", strings.Join(cmd.examples, "\n  "))
	for _, group := range cmd.allGroups() {
		fmt.Fprintf(w, "\n%s:\n", group.title)
		for _, flag := range group.flags {
			if visible, ok := flag.(cli.VisibleFlag); ok && !visible.IsVisible() {
				continue
			}
			name, usage := describeFlag(flag.(cli.DocGenerationFlag))
			if len(name) > helpIndent-4 {
				name += "\n" + strings.Repeat(" ", helpIndent-2)
			}
			fmt.Fprintf(w, "  %-*s  %s\n", helpIndent-4, name, wrapHelp(usage, helpIndent))
		}
	}
}

// describeFlag shows the declared default and never the current value, which may be a password.
func describeFlag(flag cli.DocGenerationFlag) (name, usage string) {
	name, usage = "--"+flag.Names()[0], flag.GetUsage()
	if parts := strings.SplitN(usage, "`", 3); len(parts) == 3 {
		name, usage = name+" "+parts[1], strings.Join(parts, "")
	} else if flag.TakesValue() {
		name += " VALUE"
	}
	if text := strings.Trim(flag.GetDefaultText(), `"`); !slices.Contains([]string{"", "0", "0s", "false"}, text) {
		usage += " (default: " + text + ")"
	}
	for _, variable := range flag.GetEnvVars() {
		usage += " [$" + variable + "]"
	}
	return name, usage
}

// wrapHelp breaks text into lines that start at column indent.
func wrapHelp(text string, indent int) string {
	var lines []string
	for paragraph := range strings.SplitSeq(text, "\n") {
		line := ""
		for word := range strings.FieldsSeq(paragraph) {
			if line != "" && indent+len(line)+1+len(word) > helpWidth {
				lines, line = append(lines, line), ""
			}
			line = strings.TrimPrefix(line+" "+word, " ")
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n"+strings.Repeat(" ", indent))
}
