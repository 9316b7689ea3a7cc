package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// command is one verb of graphlearn.
type command struct {
	name string
	// summary is the line in the list of commands.
	summary string
	// description, if any, follows the summary in the command's help.
	description string
	examples    []string
	// groups are followed by generalFlags, which every command has.
	groups []flagGroup
	// run is called with --config applied, and with c.Context ending on a signal or --timeout.
	run func(c *cli.Context, ui *console) error
}

// flagGroup is flags that share a heading in the help.
type flagGroup struct {
	title string
	flags []cli.Flag
}

func generalFlags() flagGroup {
	return flagGroup{"General", []cli.Flag{
		&cli.StringFlag{Name: "config", EnvVars: []string{"GRAPHLEARN_CONFIG"}, Usage: "take flags from this YAML `FILE`; the command line and the environment override it"},
		&cli.DurationFlag{Name: "timeout", Usage: "stop after this `TIME`, such as 90s or 2h, as on SIGTERM"},
		&cli.BoolFlag{Name: "quiet", Usage: "log only warnings and errors"},
		&cli.StringFlag{Name: "log-format", Value: "text", EnvVars: []string{"GRAPHLEARN_LOG_FORMAT"}, Usage: "`FORMAT` of the log on standard error: text or json"},
	}}
}

func (cmd command) allGroups() []flagGroup {
	return append(slices.Clone(cmd.groups), generalFlags())
}

func (cmd command) flags() []cli.Flag {
	var flags []cli.Flag
	for _, group := range cmd.allGroups() {
		flags = append(flags, group.flags...)
	}
	return flags
}

// version is set by the linker in a release.
var version string

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// execute parses the command line and runs the command that it names.
func execute(ctx context.Context, all []command, args []string, ui *console) error {
	app := &cli.App{
		Name:           "graphlearn",
		Version:        currentVersion(),
		Writer:         ui.stdout,
		Flags:          []cli.Flag{helpAllFlag()},
		ExitErrHandler: func(*cli.Context, error) {},
		OnUsageError: func(_ *cli.Context, err error, _ bool) error {
			return fault.Invalid("%s; flags go after the command, see graphlearn --help", usageMessage(err, nil))
		},
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				return unknownCommand(c.Args().First(), all)
			}
			if printOverview(ui.stdout, all); c.Bool("help-all") {
				return nil
			}
			return fault.Invalid("name a command")
		},
	}
	var unknownTopic error
	app.CommandNotFound = func(_ *cli.Context, name string) { unknownTopic = unknownCommand(name, all) }
	for _, cmd := range all {
		app.Commands = append(app.Commands, cmd.parser(all, ui))
	}
	useOwnHelp(all)
	if err := prepareEnvironment(all); err != nil {
		return err
	}
	return errors.Join(app.RunContext(ctx, args), unknownTopic)
}

func (cmd command) parser(all []command, ui *console) *cli.Command {
	return &cli.Command{
		Name:            cmd.name,
		Usage:           cmd.summary,
		Flags:           append(cmd.flags(), helpAllFlag()),
		HideHelpCommand: true,
		OnUsageError: func(_ *cli.Context, err error, _ bool) error {
			return fault.Invalid("%s; see graphlearn %s --help-all", usageMessage(err, flagNames(cmd)), cmd.name)
		},
		Action: func(c *cli.Context) error { return cmd.start(c, all, ui) },
	}
}

func (cmd command) start(c *cli.Context, all []command, ui *console) error {
	if c.Bool("help-all") || c.Lineage()[1].Bool("help-all") {
		_, err := fmt.Fprint(ui.stdout, wholeHelp(cmd))
		return err
	}
	// The parser stops at an argument, and would silently drop the flags after it.
	if c.Args().Present() {
		return fault.Invalid("unexpected argument %q: every option is a flag, see graphlearn %s --help", c.Args().First(), cmd.name)
	}
	configErr := cmp.Or(refuseRepeats(cmd, c.Lineage()[1].Args().Tail()), applyConfig(c, cmd, all))
	if err := errors.Join(ui.configure(c.String("log-format"), c.Bool("quiet")), configErr); err != nil {
		return err
	}
	if timeout := c.Duration("timeout"); timeout < 0 {
		return fault.Invalid("--timeout is %v, but must be positive, or 0 for no limit", timeout)
	} else if timeout > 0 {
		var cancel context.CancelFunc
		c.Context, cancel = context.WithTimeoutCause(c.Context, timeout, fault.Temporary("stopped after the --timeout of %v", timeout))
		defer cancel()
	}
	err := cmd.runGuarded(c, ui)
	// Drivers report an ended context in many ways; the cause is the one clear message.
	if cause := context.Cause(c.Context); err != nil && cause != nil && !errors.Is(err, cause) {
		return cause
	}
	return err
}

// runGuarded sees to it that a command which owes a summary leaves one, however it ends.
func (cmd command) runGuarded(c *cli.Context, ui *console) error {
	if !slices.Contains(summarizing, cmd.name) {
		return cmd.run(c, ui)
	}
	ui.dismissMonitor = startMonitor(outletsOf(c))
	err := crash.Guard(func() error { return cmd.run(c, ui) })
	if ui.dismissMonitor != nil && err != nil {
		return summarize(c, ui, nil, err)
	}
	ui.settleSummary()
	return err
}

func flagNames(commands ...command) []string {
	var names []string
	for _, cmd := range commands {
		for _, flag := range cmd.flags() {
			names = append(names, flag.Names()[0])
		}
	}
	return names
}

func unknownCommand(name string, all []command) error {
	var names []string
	for _, cmd := range all {
		names = append(names, cmd.name)
	}
	return fault.Invalid("unknown command %q%s; the commands are %s", name, suggestion(name, names, ""), strings.Join(names, ", "))
}

// usageMessage rewords an error of the standard flag package, which writes flags with one dash.
func usageMessage(err error, known []string) string {
	if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); ok {
		return "unknown flag --" + name + suggestion(name, known, "--")
	}
	return strings.NewReplacer(
		"for flag -", "for --", "for -", "for --",
		"flag needs an argument: -", "a value is missing after --",
		": parse error", "",
	).Replace(err.Error())
}

// suggestion names the known word that a mistyped one is closest to, if any is close.
// urfave's SuggestFlag is not used, as it names one however far off the word is.
func suggestion(word string, known []string, prefix string) string {
	best, least := "", min(3, 1+len(word)/2)
	for _, candidate := range known {
		if d := smetrics.WagnerFischer(strings.ToLower(word), candidate, 1, 1, 1); d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %s%s?)", prefix, best)
}
