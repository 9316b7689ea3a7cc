package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// The scripts list every word themselves. One that asked the binary would run a
// half-typed command line, and some of our commands delete things.
func completionCommand() command {
	return command{
		name:    "completion",
		summary: "print a script that completes commands and flags in a shell",
		examples: []string{
			"source <(graphlearn completion --shell bash)",
			"graphlearn completion --shell fish | source",
		},
		groups: []flagGroup{{"Completion", []cli.Flag{
			&cli.StringFlag{Name: "shell", Value: "bash", Usage: "the shell's `NAME`: bash, zsh or fish"},
		}}},
		run: func(c *cli.Context, ui *console) error {
			script, ok := map[string]func([]command) string{"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion}[c.String("shell")]
			if !ok {
				return fault.Invalid("--shell %q is unknown: use bash, zsh or fish", c.String("shell"))
			}
			_, err := io.WriteString(ui.stdout, script(commands()))
			return err
		},
	}
}

// wordCases is the body of a case statement that sets $choices for each command.
func wordCases(all []command) string {
	var cases, names strings.Builder
	for _, cmd := range all {
		fmt.Fprintf(&cases, "    %s) choices='--%s --help --help-all' ;;\n", cmd.name, strings.Join(flagNames(cmd), " --"))
		names.WriteString(cmd.name + " ")
	}
	return cases.String() + "    '') choices='" + names.String() + "--help --version' ;;\n"
}

func bashCompletion(all []command) string {
	return `_graphlearn() {
  local word=${COMP_WORDS[COMP_CWORD]} name= choices=
  ((COMP_CWORD > 1)) && name=${COMP_WORDS[1]}
  COMPREPLY=()
  [[ -z $name || $word == -* ]] || return 0
  case $name in
` + wordCases(all) + `  esac
  COMPREPLY=($(compgen -W "$choices" -- "$word"))
}
complete -o default -F _graphlearn graphlearn
`
}

func zshCompletion(all []command) string {
	return `#compdef graphlearn
_graphlearn() {
  local name= choices=
  ((CURRENT > 2)) && name=$words[2]
  [[ -z $name || $PREFIX == -* ]] || { _files; return }
  case $name in
` + wordCases(all) + `  esac
  compadd -- ${=choices}
}
if [[ $funcstack[1] == _graphlearn ]]; then _graphlearn; else compdef _graphlearn graphlearn; fi
`
}

func fishCompletion(all []command) string {
	var script strings.Builder
	for _, cmd := range all {
		summary := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(cmd.summary)
		fmt.Fprintf(&script, "complete -c graphlearn -f -n __fish_use_subcommand -a %s -d '%s'\n", cmd.name, summary)
		fmt.Fprintf(&script, "complete -c graphlearn -n '__fish_seen_subcommand_from %s' -l %s\n", cmd.name, strings.Join(append(flagNames(cmd), "help-all"), " -l "))
	}
	return script.String()
}
