package pgconnect

import (
	"errors"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/graphlearn/graphlearn/schema"
)

func TestABadAddressIsRefusedWithoutItsPassword(t *testing.T) {
	for address, want := range map[string]string{
		"postgres://me:hunter@hunter@localhost/db":                  "%40",
		"postgres://me:12/hunter@localhost/db":                      "%2F",
		"postgres://me:hunter%zz@localhost/db":                      "percent-encode",
		"postgres://me:hunter@localhost:port/db":                    "postgres://user",
		"postgres://me:hunter@localhost/db?sslmode=sometimes":       "sslmode",
		"postgres://me:hunter@localhost/db?sslrootcert=/absent/ca":  "/absent/ca",
		"postgresql+psycopg2://me:hunter@localhost/db":              "must start with",
		"host=localhost password='hunter":                           "postgres://user",
		"host=localhost password=hunter hunter":                     "postgres://user",
		"me:hunter@localhost/db":                                    "postgres://user",
		"postgres://me:hunter@localhost/db?connect_timeout=forever": "connect_timeout",
		"postgres://me:hunter@localhost/db?gssencmode=require":      "gssencmode",
		"postgres://me:hunter@localhost/db?requiressl=1":            "sslmode=require",
		"postgres://me:hunter@localhost/db?keepalives_idle=long":    "keepalives_idle",
		"postgres://me:hunter@localhost/db?hostaddr=localhost":      "hostaddr",
		"postgres://me:hunter@localhost/db?replication=database":    "replication",
		"postgres://me@localhost/db?oauth_client_secret=hunter":     "oauth_client_secret",
		"postgres://me@localhost/db?ssl_min_protocol_version=SSLv3": "ssl_min_protocol_version",
		"host=/absent password=hunter requirepeer=postgres":         "requirepeer",
	} {
		_, err := Config(address)
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%s: got %v, want %q", address, err, want)
		}
	}
}

func TestClassifyKeepsTheServersError(t *testing.T) {
	for code, kind := range map[string]error{
		"28P01": schema.ErrInvalid, "42P01": schema.ErrInvalid, "25006": schema.ErrInvalid, "55000": schema.ErrInvalid,
		"40001": schema.ErrTemporary, "53300": schema.ErrTemporary, "55P03": schema.ErrTemporary, "57P03": schema.ErrTemporary,
	} {
		err := Classify(&pgconn.PgError{Code: code})
		if pgErr, ok := errors.AsType[*pgconn.PgError](err); !errors.Is(err, kind) || !ok || pgErr.Code != code {
			t.Errorf("%s: got %v, want %v", code, err, kind)
		}
	}
}
