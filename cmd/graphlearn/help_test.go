package main

import (
	"slices"
	"strings"
	"testing"
)

func TestHelpIsShortAndHelpAllIsWhole(t *testing.T) {
	for _, cmd := range commands() {
		short, whole, names := shortHelp(cmd), wholeHelp(cmd), flagNames(cmd)
		if lines := strings.Count(short, "\n"); lines > 50 {
			t.Errorf("%s --help has %d lines", cmd.name, lines)
		}
		for _, group := range cmd.allGroups() {
			for _, flag := range visible(group.flags) {
				if name := flag.Names()[0]; !strings.Contains(whole, "\n  --"+name+" ") && !strings.Contains(whole, "\n  --"+name+"\n") {
					t.Errorf("%s --help-all lacks --%s", cmd.name, name)
				}
			}
		}
		required := essentialsOf(cmd.name).required
		if len(required) == 0 && cmd.name != "completion" {
			t.Errorf("%s marks nothing as required", cmd.name)
		}
		for _, name := range slices.Concat(required...) {
			if !slices.Contains(names, name) || !strings.Contains(short, "\n  --"+name+" ") {
				t.Errorf("%s --help lacks the required --%s", cmd.name, name)
			}
		}
	}
}
