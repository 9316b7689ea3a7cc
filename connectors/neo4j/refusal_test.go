package neo4j

import (
	"errors"
	"math"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/schema"
)

func wantError(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v, want an error that is %q, with %q and no password", err, kind, words)
	}
}

// listen gives a loopback address of the test's own, at which nothing answers.
func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func TestOpenRefusesABadConfig(t *testing.T) {
	host := listen(t).Addr().String()
	notPEM := filepath.Join(t.TempDir(), "ca")
	if err := os.WriteFile(notPEM, []byte("text"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		config Config
		words  string
	}{
		{Config{}, "SCHEME://HOST"},
		{Config{URI: host}, "SCHEME://HOST"},
		{Config{URI: "http://neo4j:hunter2@" + host}, "SCHEME://HOST"},
		{Config{URI: "bolt://neo4j:hunter2/x@" + host}, "NEO4J_PASSWORD"},
		{Config{URI: "bolt://" + host + "/movies"}, "NEO4J_DATABASE"},
		{Config{URI: "bolt://" + host, Timeout: -1}, "--neo4j-timeout"},
		{Config{URI: "bolt://" + host, CAFile: notPEM}, "neo4j+s://"},
		{Config{URI: "bolt+s://" + host, CAFile: notPEM}, "no PEM"},
		{Config{URI: "bolt+s://" + host, CAFile: notPEM + "-absent"}, "cannot read --neo4j-ca"},
	} {
		_, err := Open(t.Context(), c.config)
		wantError(t, err, schema.ErrInvalid, c.words)
	}
}

func TestOpenGivesUpOnAServerThatIsSilentOrDown(t *testing.T) {
	listener := listen(t)
	for _, scheme := range []string{"bolt", "neo4j", "bolt+s"} {
		_, err := Open(t.Context(), Config{URI: scheme + "://neo4j:hunter2@" + listener.Addr().String(), Timeout: 50 * time.Millisecond})
		wantError(t, err, schema.ErrTemporary, listener.Addr().String())
	}
	_ = listener.Close()
	for _, scheme := range []string{"bolt", "neo4j"} {
		_, err := Open(t.Context(), Config{URI: scheme + "://neo4j:hunter2@" + listener.Addr().String()})
		wantError(t, err, schema.ErrTemporary, "check that it is running")
	}
}

func TestTargetsThatAreRefused(t *testing.T) {
	for words, target := range map[string]Target{
		"--network":           {Network: " "},
		"at most 1000":        {Network: strings.Repeat("x", 1001)},
		"UTF-8":               {Network: "\xff"},
		"go together":         {Network: "n", NodeLabel: "Customer"},
		"backslashes":         {Network: "n", NodeLabel: `a\u0060b`, NodeKey: "id"},
		"--relationship-type": {Network: "n", RelationshipType: "A\nB"},
		"graphlearn writes":   {Network: "n", NodeLabel: "Customer", NodeKey: "learnedNetwork"},
	} {
		wantError(t, target.Validate(), schema.ErrInvalid, words)
	}
}

func TestNetworksThatAreRefused(t *testing.T) {
	for words, damage := range map[string]func(*schema.Network){
		"":                     func(*schema.Network) {},
		"no players":           func(n *schema.Network) { n.Players.Text = nil },
		"twice":                func(n *schema.Network) { n.Players.Text[1] = "a" },
		"too long":             func(n *schema.Network) { n.Players.Text[1] = strings.Repeat("x", maxKeyBytes) },
		"not UTF-8":            func(n *schema.Network) { n.Games.Text[0] = "\xff" },
		"1 benefits":           func(n *schema.Network) { n.Benefits = n.Benefits[:1] },
		"out of place":         func(n *schema.Network) { n.Edges = append(n.Edges, n.Edges[0]) },
		"weight NaN":           func(n *schema.Network) { n.Edges[0].Weight = math.NaN() },
		"0 values for 1 edges": func(n *schema.Network) { n.EdgeMeasures = []schema.Measure{{Name: "q"}} },
		`"weight" would have`:  func(n *schema.Network) { n.EdgeMeasures = []schema.Measure{{Name: "weight", Values: []float64{1}}} },
		`"id" would have`:      func(n *schema.Network) { n.Properties = []schema.Property{{Name: "id", Values: []any{nil, nil}}} },
		"neither":              func(n *schema.Network) { n.Properties = []schema.Property{{Name: "p", Values: []any{nil, struct{}{}}}} },
	} {
		network := &schema.Network{
			Players: schema.IDs{Text: []string{"a", "b"}}, Games: schema.IDs{Text: []string{"g"}},
			Benefits: []float64{1, 2}, Edges: []schema.Edge{{Source: 0, Target: 1, Weight: 1}},
		}
		damage(network)
		if _, err := newContent(Target{Network: "n"}, network); words != "" {
			wantError(t, err, schema.ErrInvalid, words)
		} else if err != nil {
			t.Errorf("the sound network is refused: %v", err)
		}
	}
}

func TestParseBytes(t *testing.T) {
	for text, want := range map[string]int{"1.50GiB": 3 << 29, "24,00MiB": 24 << 20, "512B": 512, "0B": 0, "": 0, "lots": 0} {
		if got := parseBytes(text); got != want {
			t.Errorf("%q gives %d, want %d", text, got, want)
		}
	}
}
