package neo4j

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	bolt "github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

const (
	defaultTimeout = time.Minute
	// defaultLockout is the default of the server's dbms.security.auth_lock_time.
	defaultLockout = 5 * time.Second
)

// Config says how to reach a server.
type Config struct {
	// URI is such as neo4j://host:7687, or neo4j+s://host for TLS. A user and
	// password in it take the place of Username and Password.
	URI string
	// Username is "neo4j" where empty. Without a Password no login is attempted.
	Username string
	Password string `json:"-"`
	// Database is the user's home database where empty.
	Database string
	// CAFile holds, in PEM, the authorities to trust in place of the system's.
	CAFile string
	// Timeout is how long the server may stay silent, and how long failures that
	// may pass are retried. It is a minute where zero.
	Timeout time.Duration
	// Logger, if any, is told of retries and batches.
	Logger *slog.Logger `json:"-"`
}

// Graph is a connection to one database. It is safe for concurrent use.
type Graph struct {
	driver   bolt.DriverWithContext
	address  string
	username string
	database string
	secure   bool
	timeout  time.Duration
	log      *slog.Logger

	// labelPrefix is that of the networks which are asked for by name alone.
	labelPrefix string

	// constraints has a *recent[struct{}] under the name of each constraint that was found or made.
	constraints *sync.Map
	budget      *recent[int]
}

// Open connects and logs in. A server that is down is an error at once.
func Open(ctx context.Context, c Config) (*Graph, error) {
	address, err := c.parseURI()
	if err != nil {
		return nil, err
	}
	if c.Timeout < 0 {
		return nil, fault.Invalid("--neo4j-timeout is %v, but must be positive", c.Timeout)
	}
	trust, err := c.trust(address.Scheme)
	if err != nil {
		return nil, err
	}
	g := &Graph{
		address:  address.Scheme + "://" + address.Host,
		username: cmp.Or(c.Username, "neo4j"),
		database: c.Database,
		secure:   strings.Contains(address.Scheme, "+s"),
		timeout:  cmp.Or(c.Timeout, defaultTimeout),
		log:      cmp.Or(c.Logger, slog.New(slog.DiscardHandler)),

		constraints: &sync.Map{},
		budget:      &recent[int]{},
	}
	auth := bolt.NoAuth()
	if c.Password != "" {
		auth = bolt.BasicAuth(g.username, c.Password, "")
	}
	g.driver, err = bolt.NewDriverWithContext(address.String(), auth, func(d *config.Config) {
		d.TlsConfig = trust
		d.UserAgent = "graphlearn"
		d.TelemetryDisabled = true
		d.FetchSize = bolt.FetchAll
		d.ConnectionAcquisitionTimeout = g.timeout
		// A firewall may have dropped a worker's idle connection without a word.
		d.ConnectionLivenessCheckTimeout = time.Minute
	})
	if err != nil {
		return nil, fault.Invalid("the Neo4j address %s is not usable: %w", g.address, err)
	}
	if err := g.logIn(ctx); err != nil {
		_ = g.Close(ctx)
		return nil, g.explain(ctx, err)
	}
	return g, nil
}

// Close ends the connections.
func (g *Graph) Close(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	return g.driver.Close(ctx)
}

// logIn waits out a lockout. After a few failed logins Neo4j turns away any
// password for some seconds, so only then can a wrong one be told from a right one.
func (g *Graph) logIn(ctx context.Context) error {
	for deadline := time.Now().Add(min(g.timeout, 2*defaultLockout)); ; {
		err := g.greet(ctx)
		if !hasCode(err, "AuthenticationRateLimit") || time.Now().After(deadline) || !sleep(ctx, time.Second) {
			return err
		}
	}
}

// greet proves the address, the login, the database and the version in one statement.
func (g *Graph) greet(ctx context.Context) error {
	return g.transact(ctx, 0, func(tx *transaction) error {
		result, err := tx.bolt.Run(tx.ctx, "RETURN 1", nil)
		if err != nil {
			return err
		}
		summary, err := result.Consume(tx.ctx)
		if err != nil {
			return err
		}
		// Bolt 5.1 came with Neo4j 5.5. Earlier releases take minutes to find a few thousand relationships by their ids.
		if protocol := summary.Server().ProtocolVersion(); protocol.Major < 5 || protocol.Major == 5 && protocol.Minor < 1 {
			return fault.Invalid("%s is %s, but graphlearn needs Neo4j 5.5 or later; upgrade the server", g.address, summary.Server().Agent())
		}
		return nil
	})
}

// parseURI moves a login out of the URI. Its errors never quote the URI, which may hold a password.
func (c *Config) parseURI() (*url.URL, error) {
	address, err := url.Parse(c.URI)
	schemes := []string{"neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc"}
	if err != nil || address.Hostname() == "" || !slices.Contains(schemes, address.Scheme) ||
		strings.Trim(address.Path, "/") != "" || address.Fragment != "" || strings.Contains(address.RawQuery, "@") {
		return nil, fault.Invalid("the Neo4j address must be SCHEME://HOST[:PORT], such as neo4j://localhost:7687, with a scheme of %s; "+
			"give the password in NEO4J_PASSWORD and the database in NEO4J_DATABASE", strings.Join(schemes, ", "))
	}
	if user := address.User; user != nil {
		password, _ := user.Password()
		c.Username, c.Password = cmp.Or(user.Username(), c.Username), cmp.Or(password, c.Password)
	}
	address.User, address.Path = nil, ""
	return address, nil
}

func (c *Config) trust(scheme string) (*tls.Config, error) {
	trust := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.CAFile == "" {
		return trust, nil
	}
	if !strings.HasSuffix(scheme, "+s") {
		return nil, fault.Invalid("--neo4j-ca is given, but %s:// checks no certificate; use neo4j+s:// or bolt+s://", scheme)
	}
	pem, err := os.ReadFile(c.CAFile)
	if err != nil {
		return nil, fault.Invalid("cannot read --neo4j-ca: %w", err)
	}
	trust.RootCAs = x509.NewCertPool()
	if !trust.RootCAs.AppendCertsFromPEM(pem) {
		return nil, fault.Invalid("--neo4j-ca %s holds no PEM certificate", c.CAFile)
	}
	return trust, nil
}

func (g *Graph) session(ctx context.Context) bolt.SessionWithContext {
	// Reads go to a cluster's leader too: a follower could show a fingerprint that is out of date.
	return g.driver.NewSession(ctx, bolt.SessionConfig{DatabaseName: g.database, AccessMode: bolt.AccessModeWrite})
}
