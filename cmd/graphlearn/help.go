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
	// helpLines is the most that --help prints: one screen.
	helpLines = 50
)

// useOwnHelp replaces the parser's help, which sorts groups and flags by name.
func useOwnHelp(all []command) {
	cli.HelpPrinter = func(w io.Writer, _ string, topic any) {
		if parser, ok := topic.(*cli.Command); ok {
			if i := slices.IndexFunc(all, func(cmd command) bool { return cmd.name == parser.Name }); i >= 0 {
				fmt.Fprint(w, shortHelp(all[i]))
				return
			}
		}
		printOverview(w, all)
	}
}

func printOverview(w io.Writer, all []command) {
	fmt.Fprint(w, "graphlearn learns who influences whom from a table of actions, and publishes the network to Neo4j.\n\n")
	fmt.Fprint(w, "Usage:\n  graphlearn COMMAND [flags]\n  graphlearn COMMAND --help       what is required, and the common flags\n  graphlearn COMMAND --help-all   every flag\n  graphlearn --version\n\nCommands:\n")
	for _, cmd := range all {
		fmt.Fprintf(w, "  %-10s %s\n", cmd.name, cmd.summary)
	}
	fmt.Fprint(w, "\nExit status: 0 done or nothing to do, 2 bad usage or data, 75 temporary (retry), 1 anything else.\n")
}

func helpAllFlag() cli.Flag { return &cli.BoolFlag{Name: "help-all"} }

// wholeHelp lists every flag, by group.
func wholeHelp(cmd command) string {
	var needs []string
	for _, choices := range essentialsOf(cmd.name).required {
		needs = append(needs, anyOf(choices))
	}
	text := helpHeading(cmd)
	if len(needs) > 0 {
		text += "\n" + wrapHelp("Required: "+strings.Join(needs, "; ")+".", 0) + "\n"
	}
	for _, group := range cmd.allGroups() {
		text += helpSection(group.title, visible(group.flags))
	}
	return text
}

// shortHelp lists the required flags, and as many of the common ones as fit. Where all flags fit, it is the whole help.
func shortHelp(cmd command) string {
	fits := func(text string) bool { return strings.Count(text, "\n") <= helpLines }
	if whole := wholeHelp(cmd); fits(whole) {
		return whole
	}
	chosen, flags := essentialsOf(cmd.name), visible(cmd.flags())
	named := func(names []string) []cli.Flag {
		return slices.DeleteFunc(slices.Clone(flags), func(flag cli.Flag) bool { return !slices.Contains(names, flag.Names()[0]) })
	}
	head := helpHeading(cmd)
	var alone []string
	for _, choices := range chosen.required {
		if len(choices) > 1 {
			head += helpSection("Required, one of", named(choices))
		} else {
			alone = append(alone, choices...)
		}
	}
	head += helpSection("Required", named(alone))
	foot := fmt.Sprintf("\ngraphlearn %s --help-all lists all %d flags.\n", cmd.name, len(flags))
	required := slices.Concat(chosen.required...)
	common := slices.DeleteFunc(chosen.common, func(name string) bool { return slices.Contains(required, name) })
	for ; ; common = common[:len(common)-1] {
		if text := head + helpSection("Common", named(common)) + foot; fits(text) || len(common) == 0 {
			return text
		}
	}
}

func anyOf(names []string) string {
	last := len(names) - 1
	if last == 0 {
		return "--" + names[0]
	}
	return "--" + strings.Join(names[:last], ", --") + " or --" + names[last]
}

func helpHeading(cmd command) string {
	text := fmt.Sprintf("graphlearn %s: %s\n", cmd.name, cmd.summary)
	if cmd.description != "" {
		text += "\n" + wrapHelp(cmd.description, 0) + "\n"
	}
	return text + "\nExamples:\n  " + strings.Join(cmd.examples, "\n  ") + "\n"
}

func helpSection(title string, flags []cli.Flag) string {
	if len(flags) == 0 {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s:\n", title)
	for _, flag := range flags {
		name, usage := describeFlag(flag.(cli.DocGenerationFlag))
		if len(name) > helpIndent-4 {
			name += "\n" + strings.Repeat(" ", helpIndent-2)
		}
		fmt.Fprintf(&text, "  %-*s  %s\n", helpIndent-4, name, wrapHelp(usage, helpIndent))
	}
	return text.String()
}

func visible(flags []cli.Flag) []cli.Flag {
	return slices.DeleteFunc(slices.Clone(flags), func(flag cli.Flag) bool {
		shown, ok := flag.(cli.VisibleFlag)
		return ok && !shown.IsVisible()
	})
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
