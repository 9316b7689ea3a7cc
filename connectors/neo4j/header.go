package neo4j

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// The values of a Network node's status.
const (
	statusReady      = "ready"
	statusPublishing = "publishing"
)

// headerKeys are all the properties that a Network node has from us, besides its name.
var headerKeys = slices.Concat(laterKeys, []string{
	// For analysts.
	"status", "runId", "learnedAt", "readAt", "learner", "normalize", "beta", "theta1", "theta2", "spectralRadius",
	"signal", "beyondChance", "games", "players", "edges", "warnings", "skippedPlayers",
	"partition", "series", "window", "firstGame", "lastGame", "previous",
	// What the network owns.
	"formatVersion", "nodeLabel", "nodeKey", "relationshipType", "propertyPrefix",
	"playerMeasures", "playerProperties", "edgeMeasures",
	// The run, and a publication in batches.
	"fingerprint", "run", "publisher", "pendingNodeKeys", "pendingEdgeKeys",
})

// laterKeys are unknown to the first release, whose drop leaves them behind. So they alone make no header.
var laterKeys = []string{"penalty", "expectedPrecision", "expectedRecall", "betaStandardError", "eventLog"}

// header is a network's Network node.
type header struct {
	properties map[string]any
	target     Target
}

// headerValues is the Cypher for a header's properties, given $headerKeys and a Network node h.
const headerValues = "[key IN $headerKeys | h[key]]"

// newHeader returns nil for a node without any property of ours.
func newHeader(t Target, values any) (*header, error) {
	name, h, ours := t.Network, &header{properties: map[string]any{}}, false
	for i, value := range as[[]any](values) {
		if value != nil {
			h.properties[headerKeys[i]], ours = value, ours || i >= len(laterKeys)
		}
	}
	if !ours {
		return nil, nil
	}
	version, ok := h.properties["formatVersion"].(int64)
	if !ok {
		return nil, fault.Invalid("a %s node named %q exists, and is not graphlearn's; choose another --network, or %s", t.headerLabel(), name, useLabelPrefix)
	}
	if version > schema.FormatVersion {
		return nil, fault.Invalid("network %q has format version %d, but this graphlearn knows only %d; upgrade graphlearn", name, version, schema.FormatVersion)
	}
	h.target = Target{Network: name, LabelPrefix: t.LabelPrefix, NodeLabel: h.text("nodeLabel"), NodeKey: h.text("nodeKey"), PropertyPrefix: h.text("propertyPrefix")}
	if kind := h.text("relationshipType"); kind != schema.RelationshipType {
		h.target.RelationshipType = kind
	}
	// These names go into statements, and anyone could have edited them.
	if err := h.target.Validate(); err != nil {
		return nil, fmt.Errorf("the Network node of %q is damaged: %w", name, err)
	}
	return h, nil
}

func (h *header) text(key string) string { return as[string](h.properties[key]) }

func (h *header) texts(key string) []string { return asStrings(h.properties[key]) }

func (h *header) count(key string) int { return int(as[int64](h.properties[key])) }

func (h *header) ready() bool { return h.text("status") == statusReady }

func (h *header) eventLog() bool { return as[bool](h.properties["eventLog"]) }

func (h *header) readAt() time.Time { return as[time.Time](h.properties["readAt"]).UTC() }

// keys are those of the last complete publication.
func (h *header) keys() keys {
	return keysOf(h.target, h.texts("playerMeasures"), h.texts("playerProperties"), h.texts("edgeMeasures"))
}

// owned adds the keys of publications that were begun since.
func (h *header) owned() keys {
	return h.keys().union(keys{h.texts("pendingNodeKeys"), h.texts("pendingEdgeKeys")})
}

// published describes the network. An unfinished one has no fingerprint, so no sync can take it for current.
func (h *header) published() Published {
	s := Published{Target: h.target, Ready: h.ready()}
	// The summary is absent until a first publication ends; the properties below are what matters.
	_ = json.Unmarshal([]byte(h.text("run")), &s.Run)
	s.Run.FormatVersion, s.Run.Network, s.Run.ReadAt = h.count("formatVersion"), h.target.Network, h.readAt()
	s.Run.ID, s.Run.Fingerprint, s.Run.Warnings = h.text("runId"), "", append([]string{}, h.texts("warnings")...)
	if s.Ready {
		s.Run.Fingerprint = h.text("fingerprint")
	}
	if series := h.text("series"); series != "" {
		s.Run.Window = &schema.Window{
			Series: series, Index: h.count("window"),
			FirstGame: idText(h.properties["firstGame"]), LastGame: idText(h.properties["lastGame"]), Previous: h.text("previous"),
		}
	}
	s.Run.Partition = h.text("partition")
	return s
}

func readHeader(tx *transaction, t Target) (*header, error) {
	row, err := tx.row(t.cypher("MATCH (h:<header> {name: $network}) RETURN "+headerValues), params{"network": t.Network, "headerKeys": headerKeys})
	if err != nil || row == nil {
		return nil, err
	}
	return newHeader(t, row[0])
}

const (
	lockKey = "graphlearnLock"
	// takeLock writes to h and undoes it, which holds its lock until the transaction ends.
	takeLock = " SET h." + lockKey + " = true REMOVE h." + lockKey + " WITH h "
)

// lockHeader reads the header once no other writer is at work on the network.
func lockHeader(tx *transaction, t Target, create bool) (*header, error) {
	verb := "MATCH"
	if create {
		verb = "MERGE"
	}
	row, err := tx.row(t.cypher(verb+" (h:<header> {name: $network})"+takeLock+"RETURN "+headerValues), params{"network": t.Network, "headerKeys": headerKeys})
	if err != nil || row == nil {
		return nil, err
	}
	return newHeader(t, row[0])
}

// lockBatch takes the lock again, and reports whether the publication in progress is still publisher's.
func lockBatch(tx *transaction, t Target, publisher string) (bool, error) {
	row, err := tx.row(t.cypher("MATCH (h:<header> {name: $network})"+takeLock+"RETURN h.publisher"), t.params())
	return row != nil && row[0] == publisher, err
}

func writeHeader(tx *transaction, t Target, properties params) error {
	_, err := tx.row(t.cypher("MATCH (h:<header> {name: $network}) SET h += $properties"), params{"network": t.Network, "properties": properties})
	return err
}

// deleteHeader leaves the node, with its name alone, to whoever else has put something on it.
func deleteHeader(tx *transaction, t Target) error {
	_, err := tx.row(t.cypher(`MATCH (h:<header> {name: $network}) SET h += $properties
		WITH h WHERE size(keys(h)) = 1 AND size(labels(h)) = 1 AND NOT EXISTS { (h)--() } DELETE h`),
		params{"network": t.Network, "properties": nulls(headerKeys)})
	return err
}

// nulls is the map whose += removes the properties.
func nulls(names []string) params {
	p := make(params, len(names))
	for _, name := range names {
		p[name] = nil
	}
	return p
}

func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

func ifGiven(value *float64) any {
	if value == nil {
		return nil
	}
	return *value
}

// claimProperties say whose the network is and where it lives. They are written before anything that they describe.
func claimProperties(t Target, run *schema.Run, games schema.IDs) params {
	p := with(nulls([]string{"series", "window", "firstGame", "lastGame", "previous"}), params{
		"formatVersion": run.FormatVersion, "readAt": run.ReadAt.UTC(), "partition": orNull(run.Partition),
		"nodeLabel": orNull(t.NodeLabel), "nodeKey": orNull(t.NodeKey),
		"relationshipType": t.relationshipType(), "propertyPrefix": orNull(t.PropertyPrefix),
	})
	if w := run.Window; w != nil {
		ends := schema.IDs{Text: []string{w.FirstGame, w.LastGame}, Integer: games.Integer}
		maps.Copy(p, params{"series": w.Series, "window": w.Index, "firstGame": ends.Value(0), "lastGame": ends.Value(1), "previous": orNull(w.Previous)})
	}
	return p
}

// readyProperties are the whole header of a finished publication.
func readyProperties(p *plan, run schema.Run) (params, error) {
	properties := nulls(headerKeys)
	maps.Copy(properties, claimProperties(p.target, &run, p.Games))
	games := make([]any, p.Games.Len())
	for k := range games {
		games[k] = p.Games.Value(k)
	}
	maps.Copy(properties, params{
		"status": statusReady, "runId": orNull(run.ID), "fingerprint": orNull(run.Fingerprint), "learnedAt": orNull(run.LearnedAt.UTC()),
		"learner": run.Learner, "normalize": run.Normalize, "beta": p.Beta, "theta1": run.Theta1, "theta2": run.Theta2,
		"penalty": run.Penalty, "expectedPrecision": ifGiven(run.ExpectedPrecision), "expectedRecall": ifGiven(run.ExpectedRecall),
		"betaStandardError": ifGiven(run.BetaStandardError), "eventLog": orNull(p.eventLog()),
		"spectralRadius": run.SpectralRadius, "signal": run.Signal, "beyondChance": run.BeyondChance,
		"games": games, "players": p.Players.Len() - len(p.skipped), "edges": p.edges,
		"warnings":       slices.Concat([]string{}, run.Warnings, p.warnings),
		"playerMeasures": measureNames(p.PlayerMeasures), "playerProperties": propertyNames(p.Properties), "edgeMeasures": edgeColumns(p.Network),
	})
	if len(p.skipped) > 0 {
		properties["skippedPlayers"] = p.skipped
	}
	// Without what depends on the path taken, so that an update equals a fresh load.
	run.Status, run.Changes, run.Seconds, run.Warnings = schema.Done, nil, nil, nil
	summary, err := json.Marshal(run)
	if err != nil {
		return nil, fault.Invalid("the run's summary cannot be stored: %w", err)
	}
	properties["run"] = string(summary)
	return properties, nil
}
