package neo4j

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	maxNameBytes = 1000
	// maxKeyBytes bounds a network's name and a player's id together, which make one index key.
	maxKeyBytes = 8000
	// marker, after the prefix, is the property by which an existing node belongs to a network.
	marker = "learnedNetwork"
)

// Target names a network and says where it lives. With only Network set, the
// players are Player nodes of the network's own.
type Target struct {
	Network string `json:"network"`
	// NodeLabel and NodeKey put the network on existing nodes: those with the
	// label whose key property equals a player's id. They are never deleted.
	NodeLabel string `json:"nodeLabel,omitempty"`
	NodeKey   string `json:"nodeKey,omitempty"`
	// RelationshipType is INTERACTS_WITH where empty.
	RelationshipType string `json:"relationshipType,omitempty"`
	// PropertyPrefix starts the name of each property that a run puts on a node.
	PropertyPrefix string `json:"propertyPrefix,omitempty"`
	// LabelPrefix starts the labels Player and Network, for a database that has its own
	// use for them. Networks under different prefixes know nothing of each other.
	LabelPrefix string `json:"labelPrefix,omitempty"`
}

// Validate reports a target that cannot be published to, without asking a server.
func (t Target) Validate() error {
	switch {
	case strings.TrimSpace(t.Network) == "":
		return fault.Invalid("name the network with --network")
	case len(t.Network) > maxNameBytes:
		return fault.Invalid("the network's name has %d bytes, but may have at most %d", len(t.Network), maxNameBytes)
	case !utf8.ValidString(t.Network):
		return fault.Invalid("the network's name %q is not UTF-8 text", t.Network)
	case (t.NodeLabel == "") != (t.NodeKey == ""):
		return fault.Invalid("--node-label and --node-key go together, as in --node-label Customer --node-key customerId")
	case t.NodeKey == t.marker():
		return fault.Invalid("--node-key %q is a property that graphlearn writes; set another --property-prefix", t.NodeKey)
	}
	return errors.Join(
		checkIdentifier("--node-label", t.NodeLabel), checkIdentifier("--node-key", t.NodeKey),
		checkIdentifier("--relationship-type", t.RelationshipType), checkIdentifier("--property-prefix", t.PropertyPrefix),
		checkIdentifier("--label-prefix", t.LabelPrefix))
}

// checkIdentifier guards the only text that enters a statement; all else goes
// in parameters. Cypher reads \u0060 as a backtick even inside backticks, and
// releases differ on how to escape that, so a backslash is refused.
func checkIdentifier(flag, name string) error {
	if len(name) > maxNameBytes || !utf8.ValidString(name) ||
		strings.ContainsFunc(name, func(r rune) bool { return r == '\\' || unicode.IsControl(r) }) {
		return fault.Invalid("%s %.100q must be UTF-8 text of at most %d bytes, without backslashes or control characters", flag, name, maxNameBytes)
	}
	return nil
}

func quote(identifier string) string {
	return "`" + strings.ReplaceAll(identifier, "`", "``") + "`"
}

// enriches reports whether the nodes are someone else's.
func (t Target) enriches() bool { return t.NodeLabel != "" }

func (t Target) label() string { return cmp.Or(t.NodeLabel, t.LabelPrefix+schema.PlayerLabel) }

func (t Target) key() string { return cmp.Or(t.NodeKey, "id") }

func (t Target) relationshipType() string { return cmp.Or(t.RelationshipType, schema.RelationshipType) }

// marker is the node property that holds the network's name.
func (t Target) marker() string {
	if t.enriches() {
		return t.PropertyPrefix + marker
	}
	return "network"
}

// benefits is the node property that every current player has, and no departed
// one. The players of an event log have only meanBenefit.
func (t Target) benefits() string { return t.PropertyPrefix + schema.MarginalBenefits }

func (t Target) meanBenefit() string { return t.PropertyPrefix + schema.MarginalBenefit }

func (t Target) samePlace(other Target) bool {
	t.RelationshipType, other.RelationshipType = t.relationshipType(), other.relationshipType()
	return t == other
}

// place describes the target in the flags that set it.
func (t Target) place() string {
	nodes := "Player nodes"
	if t.enriches() {
		nodes = fmt.Sprintf("--node-label %q --node-key %q", t.NodeLabel, t.NodeKey)
	}
	return fmt.Sprintf("%s with --relationship-type %q --property-prefix %q", nodes, t.relationshipType(), t.PropertyPrefix)
}

// cypher fills the placeholders of a statement with the target's quoted names.
// <nodes> matches each n that bears the network's name, and <header> is the Network node's label.
func (t Target) cypher(statement string) string {
	label, marker := quoteLabel(t.label()), quote(t.marker())
	nodes := "MATCH (n:" + label + ") WHERE n." + marker + " = $network"
	if !t.enriches() {
		// Both the hint and the test of id are needed for a seek, whatever the statistics say.
		nodes = "MATCH (n:" + label + ") USING INDEX n:" + label + "(network, id) WHERE n.network = $network AND n.id IS NOT NULL"
	}
	return strings.NewReplacer("<nodes>", nodes, "<label>", label, "<key>", quote(t.key()), "<marker>", marker,
		"<type>", quote(t.relationshipType()), "<benefits>", quote(t.benefits()), "<meanBenefit>", quote(t.meanBenefit()),
		"<header>", quoteLabel(t.headerLabel())).Replace(statement)
}

func (t Target) params() params { return params{"network": t.Network} }
