// Package faultproxy puts toxiproxy between graphlearn and a test server, with
// a toxic that lets the test strike at an exact point of the conversation.
package faultproxy

import (
	"encoding/json"
	"net/url"
	"strings"
	"sync"
	"testing"

	toxiproxy "github.com/Shopify/toxiproxy/v2"
	"github.com/Shopify/toxiproxy/v2/toxics"
	"github.com/rs/zerolog"

	"github.com/graphlearn/graphlearn/harness/testenv"
)

// Fate is what becomes of a piece of data, and of its connection.
type Fate int

// The fates.
const (
	Pass Fate = iota
	// Cut drops the data and closes the connection.
	Cut
	// Stall drops the data and all that follows in its direction, even the
	// news that the sender has closed, as a network that loses its packets does.
	Stall
)

// Judge sees each piece of data in both directions, one call at a time. It may block.
type Judge func(data []byte, fromClient bool) Fate

// judges holds each proxy's Judge by name, since a toxic is configured by JSON alone.
var judges sync.Map

func init() { toxics.Register("judged", new(judged)) }

// Start listens on loopback until the test ends, and returns the server's URL with the proxy as its host.
func Start(t testing.TB, serverURL string, judge Judge) string {
	t.Helper()
	address, err := url.Parse(serverURL)
	if err != nil {
		t.Fatal("the server's address is not a URL")
	}
	name := testenv.Unique("proxy")
	var mu sync.Mutex
	judges.Store(name, Judge(func(data []byte, fromClient bool) Fate {
		mu.Lock()
		defer mu.Unlock()
		return judge(data, fromClient)
	}))
	proxy := toxiproxy.NewProxy(toxiproxy.NewServer(toxiproxy.NewMetricsContainer(nil), zerolog.Nop()), name, "127.0.0.1:0", address.Host)
	for _, stream := range []string{"upstream", "downstream"} {
		toxic, _ := json.Marshal(map[string]any{"type": "judged", "stream": stream, "attributes": judged{name, stream == "upstream"}})
		if _, err := proxy.Toxics.AddToxicJson(strings.NewReader(string(toxic))); err != nil {
			t.Fatal(err)
		}
	}
	if err := proxy.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(proxy.Stop)
	address.Host = proxy.Listen
	return address.String()
}

type judged struct {
	Proxy      string `json:"proxy"`
	FromClient bool   `json:"fromClient"`
}

// Pipe is never interrupted, because the toxics do not change while the proxy runs.
func (j *judged) Pipe(stub *toxics.ToxicStub) {
	judge, _ := judges.Load(j.Proxy)
	fate := Pass
	for chunk := range stub.Input {
		if fate != Pass {
			continue
		}
		switch fate = judge.(Judge)(chunk.Data, j.FromClient); fate {
		case Pass:
			stub.Output <- chunk
		case Cut:
			stub.Close()
		}
	}
	if fate != Stall {
		stub.Close()
	}
}
