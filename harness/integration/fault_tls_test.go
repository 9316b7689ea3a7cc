//go:build integration

package integration

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"math/big"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

// faultCertificates writes a new authority's ca.crt, its server.crt and server.key for loopback,
// and two lists of which revoked.crl revokes that certificate and clear.crl does not.
func faultCertificates(t *testing.T) (dir string, trust *x509.CertPool) {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	dir, trust = t.TempDir(), x509.NewCertPool()
	write := func(name, kind string, der []byte, err error) []byte {
		must(err)
		text := pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})
		must(os.WriteFile(filepath.Join(dir, name), text, 0o600))
		return text
	}
	caKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(err)
	serverKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(err)
	from, to := time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	ca := &x509.Certificate{
		Subject: pkix.Name{CommonName: testenv.Unique("ca")}, NotBefore: from, NotAfter: to,
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageCRLSign, SubjectKeyId: []byte{1},
	}
	server := &x509.Certificate{SerialNumber: big.NewInt(2), Subject: pkix.Name{CommonName: "server"}, NotBefore: from, NotAfter: to, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}

	der, err := x509.CreateCertificate(rand.Reader, ca, ca, &caKey.PublicKey, caKey)
	trust.AppendCertsFromPEM(write("ca.crt", "CERTIFICATE", der, err))
	der, err = x509.CreateCertificate(rand.Reader, server, ca, &serverKey.PublicKey, caKey)
	write("server.crt", "CERTIFICATE", der, err)
	der, err = x509.MarshalPKCS8PrivateKey(serverKey)
	write("server.key", "PRIVATE KEY", der, err)
	for name, serial := range map[string]int64{"clear.crl": 3, "revoked.crl": 2} {
		list := &x509.RevocationList{Number: big.NewInt(1), ThisUpdate: from, NextUpdate: to}
		list.RevokedCertificateEntries = []x509.RevocationListEntry{{SerialNumber: big.NewInt(serial), RevocationTime: from}}
		der, err = x509.CreateRevocationList(rand.Reader, list, ca, caKey)
		write(name, "X509 CRL", der, err)
	}
	return dir, trust
}

func TestTLSToBothServers(t *testing.T) {
	testenv.NeedLocalRuntime(t)
	dir, trust := faultCertificates(t)
	strangerDir, _ := faultCertificates(t)
	ca, stranger := filepath.Join(dir, "ca.crt"), filepath.Join(strangerDir, "ca.crt")
	servers := testenv.NewServers(t, "DEV_RUNTIME=local", "DEV_TLS="+dir, "NEO4J_HEAP=512m")
	db, graph := servers.Postgres(t), servers.Neo4j(t, trust)
	db.Exec(t, "CREATE TABLE actions AS SELECT player, game, sin(player * game) AS action FROM generate_series(1, 10) AS player, generate_series(1, 10) AS game")
	verified := func(authority string) string {
		return strings.Replace(db.URL, "sslmode=require", "sslmode=verify-full&sslrootcert="+url.QueryEscape(authority), 1)
	}
	scheme := func(name string) string { return strings.Replace(graph.URI, "bolt+s", name, 1) }

	for _, c := range []struct {
		name, postgres, neo4j, ca string
		exit                      int
		words                     string
	}{
		{"both verified", verified(ca), graph.URI, ca, 0, ""},
		{"with routing", verified(ca), scheme("neo4j+s"), ca, 0, ""},
		{"Neo4j unverified", verified(ca), scheme("bolt+ssc"), "", 0, ""},
		{"Neo4j's authority unknown", verified(ca), graph.URI, "", 2, "--neo4j-ca"},
		{"Neo4j's authority wrong", verified(ca), scheme("neo4j+s"), stranger, 2, "--neo4j-ca"},
		{"Neo4j without TLS", verified(ca), scheme("bolt"), "", 75, "neo4j+s://"},
		{"Postgres's authority wrong", verified(stranger), graph.URI, ca, 2, "sslrootcert"},
		{"Postgres without TLS", strings.Replace(db.URL, "require", "disable", 1), graph.URI, ca, 2, "pg_hba.conf"},
	} {
		t.Run(c.name, func(t *testing.T) {
			result := testenv.Run(t, graph.Env(), "sync", "--table", "actions", "--learner", "independent", "--network", c.name,
				"--postgres", c.postgres, "--neo4j", c.neo4j, "--neo4j-ca", c.ca)
			players := graph.Value(t, "MATCH (n:Player {network: $name}) RETURN count(*)", map[string]any{"name": c.name})
			if result.Exit != c.exit || (players == int64(10)) != (c.exit == 0) {
				t.Fatalf("exit %d, want %d, with %v players:\n%s", result.Exit, c.exit, players, result.Stderr)
			}
			if c.exit != 0 {
				graphWantWords(t, result.Stderr, c.words)
			}
		})
	}
}

func TestLibpqKeysOfTLSAreHonoured(t *testing.T) {
	testenv.NeedLocalRuntime(t)
	dir, _ := faultCertificates(t)
	strangerDir, _ := faultCertificates(t)
	db := testenv.NewServers(t, "DEV_RUNTIME=local", "DEV_TLS="+dir).Postgres(t)
	with := func(keys string) string { return db.URL + "&sslrootcert=" + dir + "/ca.crt&" + keys }
	verified := func(keys string) string {
		return strings.Replace(with(keys), "sslmode=require", "sslmode=verify-full", 1)
	}
	for address, words := range map[string]string{
		with("sslcrl=" + dir + "/clear.crl"):         "",
		verified("sslcrl=" + dir + "/clear.crl"):     "",
		with("sslcrl=" + dir + "/revoked.crl"):       "is revoked",
		verified("sslcrldir=" + dir):                 "is revoked",
		with("sslcrl=" + strangerDir + "/clear.crl"): "no current list",
		with("sslcrl=" + dir + "/absent.crl"):        "absent.crl",
		with("ssl_max_protocol_version=TLSv1.1"):     "ssl_max_protocol_version",
	} {
		if _, err := (postgres.Source{URL: address, Query: sourceRows}).Check(t.Context()); words != "" {
			sourceWantError(t, err, schema.ErrInvalid, words)
		} else if err != nil {
			t.Error(err)
		}
	}
	const versionSQL = `SELECT p AS player, version AS game, p AS action FROM pg_stat_ssl, generate_series(1, 2) p WHERE pid = pg_backend_pid()`
	if games := sourceRead(t, postgres.Source{URL: with("ssl_max_protocol_version=TLSv1.2"), Query: versionSQL}).Games.Text; games[0] != "TLSv1.2" {
		t.Errorf("the connection has %v", games)
	}
	t.Setenv("PGSSLCRL", dir+"/revoked.crl")
	_, err := postgres.Source{URL: with("keepalives=1"), Query: sourceRows}.Check(t.Context())
	sourceWantError(t, err, schema.ErrInvalid, "is revoked")
}
