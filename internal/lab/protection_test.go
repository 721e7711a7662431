package lab

import (
	"bytes"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/floorcrypt"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/keys"
)

func (p *phone) ring() *keys.Ring {
	ring := keys.NewRing(p.cfg.User.MCPTTID, 0)
	return must(ring, ring.LoadFiles(p.cfg.Security.KeyFiles...))
}

// upload returns a new client-server key, and the PUBLISH that carries it.
func (p *phone) upload(to string) (keys.Key, sipua.Message) {
	csk, message, err := p.ring().NewCSK(keys.Party{URI: to}, time.Now())
	return must(csk, err), p.settings(p.cfg.User.AccessToken.Reveal(), pocsettings.Manual).WithBody(mikey.Part(message))
}

func TestClientServerKey(t *testing.T) {
	var explained atomic.Int32
	tap := func(p wire.Packet) {
		if bytes.Contains(p.Clear, []byte("MCP")) && !bytes.Contains(p.Data, []byte("MCPT")) {
			explained.Add(1)
		}
	}
	l := startLab(t, Options{Tap: tap, Users: []User{{Name: "alice", KMS: "other"}, {Name: "bob"}}})
	alice, bob := connect(t, l, "alice"), logOn(t, l, "bob", pocsettings.Manual)
	alice.want(alice.register("600"), 200)
	_, misaddressed := alice.upload(bob.cfg.User.MCPTTID)
	alice.want(alice.publish(misaddressed), 403, 136)
	csk, upload := alice.upload(alice.cfg.Security.ServerID)
	etag := alice.want(alice.publish(upload), 200).Get("SIP-ETag")
	alice.want(alice.publish(upload), 403, 136) // a replay
	message, _, _ := mikey.From(upload.Body)
	files := []string{filepath.Join(l.dir, "alice", initFile), filepath.Join(l.dir, "participating", "other."+keyProvFile)}
	if err := must(keys.Inspect(message, files...)).Unopened; err != nil {
		t.Errorf("the server's key file does not open the upload: %v", err)
	}
	alice.want(alice.publish(sipua.Message{}.With("Event", "poc-settings").With("SIP-If-Match", etag)), 200)

	// The request in clear is not taken, so the second one is what is granted.
	privateCall(alice, bob)
	alice.signal(floor.Message{Kind: floor.Request})
	alice.crypt = floorcrypt.New(floorcrypt.Client)
	must(0, alice.crypt.Use(csk))
	alice.await(floor.Idle)
	alice.signal(floor.Message{Kind: floor.QueuePositionRequest})
	if m := alice.nextControl(); m.Kind != floor.QueuePositionInfo {
		t.Fatalf("alice got %v", m)
	}
	alice.signal(floor.Message{Kind: floor.Request})
	alice.await(floor.Granted)
	bob.await(floor.Taken)
	if n := explained.Load(); n < 5 {
		t.Errorf("the tap saw the content of %d protected packets", n)
	}

	// The key changes during the call; then a publication without one ends protection.
	csk, upload = alice.upload(alice.cfg.Security.ServerID)
	alice.want(alice.publish(upload), 200)
	alice.crypt = floorcrypt.New(floorcrypt.Client)
	must(0, alice.crypt.Use(csk))
	alice.signal(floor.Message{Kind: floor.QueuePositionRequest})
	alice.await(floor.QueuePositionInfo)
	alice.want(alice.publish(alice.settings("", pocsettings.Manual)), 200)
	alice.crypt = nil
	alice.signal(floor.Message{Kind: floor.Release})
	alice.await(floor.Idle)
}
