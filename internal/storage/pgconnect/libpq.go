package pgconnect

import (
	"cmp"
	"context"
	"crypto/tls"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// clientKeys are the keys of libpq that pgx does not know, each with the variable that
// stands in for it. pgx would send them to the server as settings, and ignore the variables.
var clientKeys = map[string]string{
	"hostaddr": "PGHOSTADDR", "fallback_application_name": "",
	"keepalives": "", "keepalives_idle": "", "keepalives_interval": "", "keepalives_count": "", "tcp_user_timeout": "",
	"ssl_min_protocol_version": "PGSSLMINPROTOCOLVERSION", "ssl_max_protocol_version": "PGSSLMAXPROTOCOLVERSION",
	"sslcrl": "PGSSLCRL", "sslcrldir": "PGSSLCRLDIR",

	// Refused where they ask for what we cannot give.
	"gssencmode": "PGGSSENCMODE", "requiressl": "PGREQUIRESSL", "requirepeer": "PGREQUIREPEER", "replication": "",
	"sslkeylogfile": "", "scram_client_key": "", "scram_server_key": "",
	"oauth_issuer": "", "oauth_client_id": "", "oauth_client_secret": "", "oauth_scope": "",

	// Without effect: they neither protect a connection nor change what it reads.
	"gsslib": "", "gssdelegation": "", "sslcompression": "", "load_balance_hosts": "",
}

// clientOptions has the value of each of the clientKeys that was given.
type clientOptions map[string]string

// applyClientKeys honours or refuses each of the clientKeys, and keeps them from the server.
func applyClientKeys(config *pgconn.Config) error {
	options := clientOptions{}
	for key, variable := range clientKeys {
		value, given := config.RuntimeParams[key]
		if !given && variable != "" {
			value = os.Getenv(variable)
		}
		options[key] = value
		delete(config.RuntimeParams, key)
	}
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], options["fallback_application_name"], "graphlearn")
	attempts := append([]*pgconn.FallbackConfig{{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}}, config.Fallbacks...)
	return cmp.Or(options.refuseUnsupported(attempts), options.setHostAddresses(config, attempts), options.setDialer(config), options.setTLS(attempts))
}

// refuse never quotes the value, which may be a secret.
func refuse(key, why string) error {
	if variable := clientKeys[key]; variable != "" {
		key += " (or " + variable + ")"
	}
	return fault.Invalid("cannot use %s in the PostgreSQL address: %s", key, why)
}

func onSocket(attempt *pgconn.FallbackConfig) bool {
	network, _ := pgconn.NetworkAddress(attempt.Host, attempt.Port)
	return network == "unix"
}

func (o clientOptions) refuseUnsupported(attempts []*pgconn.FallbackConfig) error {
	inTheClear := func(a *pgconn.FallbackConfig) bool { return a.TLSConfig == nil && !onSocket(a) }
	switch {
	case !slices.Contains([]string{"", "disable", "prefer"}, o["gssencmode"]):
		return refuse("gssencmode", "graphlearn has no GSSAPI encryption; remove it, and use sslmode=verify-full")
	case o["requiressl"] == "1" && slices.ContainsFunc(attempts, inTheClear):
		return refuse("requiressl", "write sslmode=require in its place")
	case o["requirepeer"] != "" && slices.ContainsFunc(attempts, onSocket):
		return refuse("requirepeer", "graphlearn cannot check who owns a socket; remove it, or connect over TCP with sslmode=verify-full")
	case !slices.Contains([]string{"", "0", "false", "off", "no"}, o["replication"]):
		return refuse("replication", "graphlearn needs an ordinary connection; remove it")
	}
	for _, key := range []string{"sslkeylogfile", "scram_client_key", "scram_server_key", "oauth_issuer", "oauth_client_id", "oauth_client_secret", "oauth_scope"} {
		if o[key] != "" {
			return refuse(key, "graphlearn does not support it; remove it")
		}
	}
	return nil
}

// setHostAddresses connects to hostaddr, while host stays the name that the certificate must have.
func (o clientOptions) setHostAddresses(config *pgconn.Config, attempts []*pgconn.FallbackConfig) error {
	if o["hostaddr"] == "" {
		return nil
	}
	// A host has two attempts where TLS is optional.
	hosts := slices.CompactFunc(slices.Clone(attempts), func(a, b *pgconn.FallbackConfig) bool {
		return a.Host == b.Host && a.Port == b.Port && (a.TLSConfig == nil) != (b.TLSConfig == nil)
	})
	addresses := strings.Split(o["hostaddr"], ",")
	if len(addresses) != len(hosts) || slices.ContainsFunc(hosts, onSocket) {
		return refuse("hostaddr", "give a host's name for each address, or give the addresses as host")
	}
	known := map[string][]string{}
	for i, address := range addresses {
		if address == "" {
			continue
		}
		if net.ParseIP(address) == nil {
			return refuse("hostaddr", "it takes IP addresses; give a name as host")
		}
		known[hosts[i].Host] = append(known[hosts[i].Host], address)
	}
	resolve := config.LookupFunc
	config.LookupFunc = func(ctx context.Context, host string) ([]string, error) {
		if addresses := known[host]; addresses != nil {
			return addresses, nil
		}
		return resolve(ctx, host)
	}
	return nil
}

func (o clientOptions) setDialer(config *pgconn.Config) (err error) {
	number := func(key string) int {
		n, problem := strconv.Atoi(cmp.Or(o[key], "0"))
		if problem != nil {
			err = refuse(key, "it must be a whole number")
		}
		return max(0, n)
	}
	dialer := &net.Dialer{
		Timeout: config.ConnectTimeout,
		KeepAliveConfig: net.KeepAliveConfig{
			Enable:   o["keepalives"] == "" || number("keepalives") != 0,
			Idle:     time.Duration(number("keepalives_idle")) * time.Second,
			Interval: time.Duration(number("keepalives_interval")) * time.Second,
			Count:    number("keepalives_count"),
		},
		KeepAlive: -1, // or Go would send its own when the above are off
	}
	setUserTimeout(dialer, number("tcp_user_timeout"))
	config.DialFunc = dialer.DialContext
	return err
}

var tlsVersions = map[string]uint16{"": 0, "tlsv1": tls.VersionTLS10, "tlsv1.1": tls.VersionTLS11, "tlsv1.2": tls.VersionTLS12, "tlsv1.3": tls.VersionTLS13}

func (o clientOptions) setTLS(attempts []*pgconn.FallbackConfig) (err error) {
	version := func(key string) uint16 {
		version, ok := tlsVersions[strings.ToLower(o[key])]
		if !ok {
			err = refuse(key, "it must be TLSv1, TLSv1.1, TLSv1.2 or TLSv1.3")
		}
		return version
	}
	oldest, newest := version("ssl_min_protocol_version"), version("ssl_max_protocol_version")
	if err != nil {
		return err
	}
	for _, attempt := range attempts {
		if config := attempt.TLSConfig; config != nil {
			config.MinVersion, config.MaxVersion = oldest, newest
			if err := checkRevocation(config, o["sslcrl"], o["sslcrldir"]); err != nil {
				return err
			}
		}
	}
	return nil
}
