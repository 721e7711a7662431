//go:build interop && linux

package bench

import (
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
)

// setUp times only the first call of two new clients, which is the slowest.
func setUp(b *testing.B) []row {
	s := newStage(b, time.Second)
	files := []string{s.configure("alice"), s.configure("bob")}
	var prepared, plain []time.Duration
	for range 60 {
		prepared, plain = append(prepared, firstCall(b, files, true)), append(plain, firstCall(b, files, false))
	}
	return []row{
		{figure: "encrypted call, command to established, 95 %", ours: percentile(prepared, 95), unit: "ms", target: 15},
		{figure: "the same without PrepareKeys", ours: percentile(plain, 95), unit: "ms", aside: true},
	}
}

func firstCall(b *testing.B, files []string, prepare bool) time.Duration {
	var clients []*client.Client
	for _, file := range files {
		cfg, err := config.Load(file)
		must(b, err)
		c, err := client.New(cfg, client.Options{})
		must(b, err)
		defer c.Close(b.Context())
		if must(b, c.Start(b.Context())); prepare {
			c.PrepareKeys()
		}
		clients = append(clients, c)
	}
	time.Sleep(50 * time.Millisecond) // for the start's garbage to be collected
	events, began := clients[0].Events(), time.Now()
	_, err := clients[0].Call(client.CallRequest{Targets: []string{"bob"}})
	must(b, err)
	for event := range events {
		if e, up := event.(client.CallEstablished); up && e.Encrypted {
			go func() {
				for range events {
					continue // until the client has closed
				}
			}()
			return e.When().Sub(began)
		} else if _, ended := event.(client.CallEnded); up || ended {
			b.Fatalf("no encrypted call came about: %+v", event)
		}
	}
	return 0
}
