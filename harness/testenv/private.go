package testenv

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
)

// shortLivedJava leaves out the optimising compiler, which costs a test more than it gains.
const shortLivedJava = "NEO4J_JAVA_OPTIONS=-XX:TieredStopAtLevel=1"

// Servers are a test's own, for faults that would disturb other tests. They
// follow NEO4J_VERSION, and are deleted when the test ends.
type Servers struct {
	dir      string
	settings []string
}

// NewServers starts nothing yet. The settings (NAME=value) are those of scripts/servers.
func NewServers(t testing.TB, settings ...string) *Servers {
	t.Helper()
	// Where `make down` finds them, should the test be killed.
	parent := cmp.Or(os.Getenv("DEV_DIR"), ".dev")
	if !filepath.IsAbs(parent) {
		parent = filepath.Join(Root(), parent)
	}
	s := &Servers{filepath.Join(parent, Unique("private")), append([]string{shortLivedJava}, settings...)}
	t.Cleanup(func() { s.Script(t, "down") })
	return s
}

// Script runs scripts/servers, as in Script(t, "stop", "neo4j").
func (s *Servers) Script(t testing.TB, args ...string) {
	t.Helper()
	cmd := exec.Command(filepath.Join(Root(), "scripts", "servers"), args...)
	cmd.Env = append(append(os.Environ(), s.settings...), "DEV_DIR="+s.dir)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("scripts/servers %s: %v\n%s", strings.Join(args, " "), err, output)
	}
}

// Neo4j starts Neo4j and connects. trust is for a server with TLS, and may be nil.
func (s *Servers) Neo4j(t testing.TB, trust *x509.CertPool) *Neo4j {
	t.Helper()
	s.Script(t, "up", "neo4j")
	env := s.env(t)
	n := &Neo4j{URI: env["NEO4J_URI"], Username: env["NEO4J_USERNAME"], Password: env["NEO4J_PASSWORD"], Database: env["NEO4J_DATABASE"], private: true}
	n.connect(t, func(c *config.Config) { c.TlsConfig = &tls.Config{RootCAs: trust} })
	return n
}

// Postgres starts PostgreSQL and connects.
func (s *Servers) Postgres(t testing.TB) *Postgres {
	t.Helper()
	s.Script(t, "up", "postgres")
	return ConnectPostgres(t, s.env(t)["DATABASE_URL"], "public")
}

// Standby starts a streaming standby of a server from [Servers.Postgres], and connects. See [NeedLocalRuntime].
func Standby(t testing.TB, primary *Postgres) *Postgres {
	t.Helper()
	s := NewServers(t, "DEV_RUNTIME=local", "DEV_PRIMARY="+primary.URL)
	s.Script(t, "up", "postgres")
	login, _, _ := strings.Cut(primary.URL, "@")
	_, place, _ := strings.Cut(s.env(t)["DATABASE_URL"], "@")
	return ConnectPostgres(t, login+"@"+place, "public")
}

// KillNeo4j ends Neo4j as a power cut would. See [NeedLocalRuntime].
func (s *Servers) KillNeo4j(t testing.TB) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(s.dir, "neo4j.pid"))
	if err != nil {
		t.Fatal(err)
	}
	if output, err := exec.Command("bash", "-c", `kill -KILL "$0"`, strings.TrimSpace(string(text))).CombinedOutput(); err != nil {
		t.Fatalf("killing Neo4j: %v\n%s", err, output)
	}
	s.Script(t, "stop", "neo4j")
}

// NeedLocalRuntime skips a test that cannot work with servers in containers.
func NeedLocalRuntime(t testing.TB) {
	t.Helper()
	if os.Getenv("DEV_RUNTIME") == "docker" {
		t.Skip("needs servers outside containers: run make down, then make with DEV_RUNTIME=local")
	}
}

func (s *Servers) env(t testing.TB) map[string]string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(s.dir, "env"))
	if err != nil {
		t.Fatal(err)
	}
	env := map[string]string{}
	for line := range strings.Lines(string(text)) {
		name, value, _ := strings.Cut(strings.TrimPrefix(line, "export "), "=")
		env[name] = strings.Trim(value, "'\n")
	}
	return env
}
