package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"go.yaml.in/yaml/v3"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// secretVariables may each be given as NAME_FILE, the way Docker and Kubernetes mount secrets.
var secretVariables = []string{"DATABASE_URL", "PGPASSWORD", "GRAPHLEARN_STORE", "NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD"}

// sourceKeys each name the source, so one on the command line overrides any in the file.
var sourceKeys = []string{"table", "query", "file"}

// alwaysWriting are the commands that write networks and have no --dry-run.
var alwaysWriting = []string{"learn", "drop", "enqueue", "worker"}

// prepareEnvironment reads secrets from their files. It also unsets empty
// variables, which would otherwise override a default or the --config file.
func prepareEnvironment(all []command) error {
	for _, name := range secretVariables {
		path := os.Getenv(name + "_FILE")
		if path == "" {
			continue
		}
		if os.Getenv(name) != "" {
			return fault.Invalid("both %s and %s_FILE are set; unset one", name, name)
		}
		secret, err := os.ReadFile(path)
		if err != nil {
			return fault.Invalid("cannot read %s_FILE: %w", name, err)
		}
		if err := os.Setenv(name, strings.TrimRight(string(secret), "\r\n")); err != nil {
			return fault.Invalid("%s_FILE (%s) does not hold text", name, path)
		}
	}
	for _, cmd := range all {
		for _, flag := range cmd.flags() {
			for _, name := range flag.(cli.DocGenerationFlag).GetEnvVars() {
				if os.Getenv(name) == "" {
					_ = os.Unsetenv(name)
				}
			}
		}
	}
	return nil
}

// applyConfig sets each flag that the --config file has and that neither the
// command line nor the environment gave. Keys are flag names. Those of other
// commands are passed over, so that one file serves sync, check and runs.
func applyConfig(c *cli.Context, cmd command, all []command) error {
	path := c.String("config")
	if path == "" {
		return nil
	}
	entries, err := readConfig(path)
	if err != nil {
		return err
	}
	known, flags := flagNames(all...), cmd.flags()
	seen := map[string]bool{}
	sourceGiven := slices.ContainsFunc(sourceKeys, c.IsSet)
	for entry := range slices.Chunk(entries, 2) {
		key, value := entry[0], entry[1]
		switch {
		case key.Value == "config":
			return fault.Invalid("%s line %d: a --config file cannot name another", path, key.Line)
		case !slices.Contains(known, key.Value):
			return fault.Invalid("%s line %d: unknown key %q%s; keys are the names of flags", path, key.Line, key.Value, suggestion(key.Value, known, ""))
		case seen[key.Value]:
			return fault.Invalid("%s line %d: %s is given twice", path, key.Line, key.Value)
		case key.Value == "dry-run" && !strings.EqualFold(value.Value, "false") && slices.Contains(alwaysWriting, cmd.name):
			return fault.Invalid("%s line %d: graphlearn %s has no dry run, and would write; remove dry-run from the file", path, key.Line, cmd.name)
		}
		seen[key.Value] = true
		i := slices.IndexFunc(flags, func(flag cli.Flag) bool { return flag.Names()[0] == key.Value })
		if i < 0 || c.IsSet(key.Value) || sourceGiven && slices.Contains(sourceKeys, key.Value) {
			continue
		}
		if err := setFromConfig(c, flags[i], value); err != nil {
			return fault.Invalid("%s line %d: %s %w; see graphlearn %s --help-all", path, key.Line, key.Value, err, cmd.name)
		}
	}
	return nil
}

// readConfig returns the file's keys and values in turn.
func readConfig(path string) ([]*yaml.Node, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Invalid("cannot read --config: %w", err)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var document, next yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, nil
	} else if err != nil {
		return nil, fault.Invalid("%s is not valid YAML: %s", path, strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if document.Content[0].Kind != yaml.MappingNode || !errors.Is(decoder.Decode(&next), io.EOF) {
		return nil, fault.Invalid("%s must be one YAML document of lines such as \"network: votes\"", path)
	}
	return document.Content[0].Content, nil
}

func setFromConfig(c *cli.Context, flag cli.Flag, value *yaml.Node) error {
	if value.Kind == yaml.AliasNode {
		value = value.Alias
	}
	values := []*yaml.Node{value}
	if takesMany(flag) && value.Kind == yaml.SequenceNode {
		values = value.Content
	}
	for _, item := range values {
		if item.Kind != yaml.ScalarNode || item.Tag == "!!null" {
			return errors.New("needs a single value")
		}
		if c.Set(flag.Names()[0], item.Value) != nil {
			return errors.New("cannot be " + item.Value)
		}
	}
	return nil
}
