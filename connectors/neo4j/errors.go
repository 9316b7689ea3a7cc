package neo4j

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	bolt "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

var (
	// ErrSuperseded says that a publication gave way to a later reading of the source.
	ErrSuperseded = errors.New("a later reading of the source got there first")
	// ErrNotFound says that no network has the name. Such an error is also [schema.ErrInvalid].
	ErrNotFound = errors.New("no such network in Neo4j")

	// errStale asks for a new plan, because the graph is not as it was read.
	errStale = errors.New("the graph was changed by someone else meanwhile")
)

// serverError returns the server's own error within err, or nil.
func serverError(err error) *bolt.Neo4jError {
	var server *bolt.Neo4jError
	if errors.As(err, &server) {
		return server
	}
	// These errors of the driver do not unwrap.
	var connection *bolt.ConnectivityError
	if errors.As(err, &connection) {
		return serverError(connection.Inner)
	}
	return nil
}

// hasCode reports whether the server's status code ends in one of the titles.
func hasCode(err error, titles ...string) bool {
	server := serverError(err)
	return server != nil && slices.Contains(titles, server.Code[strings.LastIndexByte(server.Code, '.')+1:])
}

func outOfMemory(err error) bool {
	return hasCode(err, "MemoryPoolOutOfMemoryError", "TransactionOutOfMemoryError", "TransactionMemoryLimit", "OutOfMemoryError")
}

func timedOut(err error) bool {
	return hasCode(err, "TransactionTimedOut", "TransactionTimedOutClientConfiguration")
}

func forbidden(err error) bool {
	return hasCode(err, "Forbidden", "AccessMode", "ForbiddenDueToTransactionType")
}

// unreachable reports a connection that failed, or a server that went away.
func unreachable(err error) bool {
	var connection *bolt.ConnectivityError
	var network net.Error
	return serverError(err) == nil && (errors.As(err, &connection) || errors.As(err, &network) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, errStalled))
}

// mayPass reports whether the same work could succeed a moment later.
func mayPass(err error) bool {
	if errors.Is(err, schema.ErrInvalid) || errors.Is(err, schema.ErrTemporary) {
		return false
	}
	if server := serverError(err); server != nil {
		return server.IsRetriable() || timedOut(err) ||
			// The first four come with a shutdown; the last with a node deleted while we waited for its lock.
			hasCode(err, "Terminated", "LockClientStopped", "TransactionStartFailed", "TransactionCommitFailed", "EntityNotFound")
	}
	return errors.Is(err, errStale) || unreachable(err)
}

const useLabelPrefix = "give graphlearn labels of its own, as with --label-prefix Learned"

// wayAround names the flag that avoids the constraint of which the server complains.
func wayAround(message string) string {
	switch {
	case strings.HasPrefix(message, "Relationship"):
		return "give the edges a type of their own with --relationship-type"
	case strings.Contains(message, schema.NetworkLabel+"`"), strings.Contains(message, schema.PlayerLabel+"`") && strings.Contains(message, "`id`"):
		return useLabelPrefix
	case strings.Contains(message, schema.PlayerLabel+"`"):
		return useLabelPrefix + " (under --node-label, use --property-prefix)"
	}
	return "give the nodes' new properties other names with --property-prefix"
}

// explain turns a failure into a message with its cause, its fix and its kind.
func (g *Graph) explain(ctx context.Context, err error) error {
	switch {
	case err == nil, errors.Is(err, schema.ErrInvalid), errors.Is(err, schema.ErrTemporary), errors.Is(err, ErrSuperseded):
		return err
	case ctx.Err() != nil:
		return fault.Temporary("%w", context.Cause(ctx))
	case errors.Is(err, errStalled):
		return fault.Temporary("Neo4j at %s was silent for %v: the connection stalled, or another transaction holds a lock; "+
			"try again, or raise --neo4j-timeout", g.address, g.timeout)
	case serverError(err) != nil:
		return g.explainServer(err)
	case errors.Is(err, errStale):
		return fault.Temporary("Neo4j at %s: %w; try again", g.address, err)
	}
	// The driver keeps only the text of these causes.
	text := strings.TrimPrefix(err.Error(), "ConnectivityError: ")
	switch {
	case strings.Contains(text, "x509:"):
		return fault.Invalid("cannot trust Neo4j at %s: %s; give its authority with --neo4j-ca, and use a host name on its certificate", g.address, text)
	case strings.Contains(text, "server responded HTTP"):
		return fault.Invalid("%s is an HTTP port; use Neo4j's Bolt port, usually 7687", g.address)
	case !unreachable(err):
		return fmt.Errorf("talking to Neo4j at %s: %s", g.address, text)
	case g.secure:
		return fault.Temporary("cannot reach Neo4j at %s: %s; check that it is running and has TLS on", g.address, text)
	default:
		return fault.Temporary("cannot reach Neo4j at %s: %s; check that it is running, and use neo4j+s:// if it requires TLS", g.address, text)
	}
}

func (g *Graph) explainServer(err error) error {
	server := serverError(err)
	message, _, _ := strings.Cut(strings.TrimSpace(server.Msg), "\n")
	message = strings.TrimSuffix(message, ".")
	switch {
	case hasCode(err, "Unauthorized"):
		return fault.Invalid("Neo4j at %s refused the login of user %q; check NEO4J_USERNAME and NEO4J_PASSWORD", g.address, g.username)
	case hasCode(err, "AuthenticationRateLimit"):
		return fault.Invalid("Neo4j at %s has locked user %q out after too many failed logins; check NEO4J_USERNAME and NEO4J_PASSWORD, "+
			"here and in its other clients", g.address, g.username)
	case hasCode(err, "CredentialsExpired"):
		return fault.Invalid("Neo4j at %s requires user %q to change their password first", g.address, g.username)
	case hasCode(err, "DatabaseNotFound"):
		return fault.Invalid("Neo4j at %s has no database %q; check NEO4J_DATABASE", g.address, g.database)
	case forbidden(err):
		return fault.Invalid("user %q lacks a right in Neo4j at %s: %s", g.username, g.address, message)
	case hasCode(err, "ConstraintValidationFailed"):
		return fault.Invalid("a constraint in Neo4j at %s forbids what graphlearn writes: %s; drop it, or %s", g.address, message, wayAround(message))
	case outOfMemory(err):
		return fault.Temporary("Neo4j at %s is out of memory even for a small batch: %s; try again when it is less busy, or give it more heap", g.address, message)
	case mayPass(err):
		return fault.Temporary("Neo4j at %s: %s (%s); try again", g.address, message, server.Code)
	default:
		return fmt.Errorf("talking to Neo4j at %s: %s (%s)", g.address, message, server.Code)
	}
}
