package floorcrypt

import (
	"bytes"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/keys"
)

type testKey struct{ id, fill byte }

var csk = testKey{1, 1}

func (k testKey) SRTCP() (masterKey, masterSalt []byte) {
	return append([]byte("fifteen bytes, "), k.fill), []byte("twelve bytes")
}

func (k testKey) MKI() []byte { return []byte{0x20, 0, 0, k.id} }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantOK(t testing.TB, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func wantRefusal(t *testing.T, call func([]byte) ([]byte, error), datagram []byte, want string) {
	t.Helper()
	if out, err := call(datagram); out != nil || err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %x, %v; want an error with %q", out, err, want)
	}
}

func pair(t testing.TB) (client, server *Context) {
	client, server = New(Client), New(Server)
	wantOK(t, client.Use(csk), server.Use(csk))
	return client, server
}

func request(ssrc uint32) []byte {
	return floor.Message{Kind: floor.Request, SSRC: ssrc, Priority: 5, UserID: "sip:alice@example.org"}.Marshal()
}

// pass sends a datagram from one end to the other, and returns what was on the wire.
func pass(t *testing.T, from, to *Context, ssrc uint32) []byte {
	t.Helper()
	protected := must(from.Protect(request(ssrc)))
	wantBytes(t, "received", must(to.Unprotect(protected)), request(ssrc))
	return protected
}

func TestRefusals(t *testing.T) {
	client, server := pair(t)
	sent := pass(t, client, server, 1)
	wantRefusal(t, server.Unprotect, sent, "replayed")
	wantRefusal(t, client.Unprotect, sent, "our own SSRC 00000001")
	wantRefusal(t, server.Protect, request(1), "the peer sends with SSRC 00000001")
	wantRefusal(t, server.Unprotect, request(2), "in clear")
	wantRefusal(t, server.Unprotect, request(2)[:12], "too short")
	wantRefusal(t, server.Unprotect, csk.reference(request(2), 1), "not encrypted")
	wantRefusal(t, server.Unprotect, testKey{2, 2}.reference(request(2), 1<<31), "unknown key 20000002")
	wantRefusal(t, client.Protect, nil, "no RTCP header")
	wantRefusal(t, New(Client).Protect, request(1), "no client-server key")

	if client.Use(keys.Key{}) == nil || client.Use(testKey{csk.id, 9}) == nil {
		t.Error("an empty key, or a second key with the same ID, was taken")
	}
	pass(t, client, server, 1)
	pass(t, server, client, 2)
}

func TestEveryBitIsProtected(t *testing.T) {
	client, server := pair(t)
	protected := must(client.Protect(request(1)))
	for bit := range 8 * len(protected) {
		damaged := slices.Clone(protected)
		damaged[bit/8] ^= 1 << (bit % 8)
		wantRefusal(t, server.Unprotect, damaged, "refused")
	}
	must(server.Unprotect(protected))
	pass(t, server, client, 3) // a forgery had that SSRC
}

func TestReorderedPackets(t *testing.T) {
	client, server := pair(t)
	tooLate := must(client.Protect(request(1)))
	late := must(client.Protect(request(1)))
	for range replayWindow - 1 {
		pass(t, client, server, 1)
	}
	must(server.Unprotect(late))
	wantRefusal(t, server.Unprotect, tooLate, "replayed")
}

// Both ends send with the same SSRCs, from several calls at once, and forget
// and learn the key again in between.
func TestNoNonceRepeats(t *testing.T) {
	client, server := pair(t)
	var nonces sync.Map
	for range 2 {
		var calls sync.WaitGroup
		for _, end := range []*Context{client, client, server, server} {
			calls.Go(func() {
				for i := range uint32(100) {
					p := must(end.Protect(request(i % 3)))
					if _, seen := nonces.LoadOrStore(string(p[4:8])+string(p[len(p)-8:]), true); seen {
						t.Errorf("SSRC, index and key of %x were used before", p)
					}
				}
			})
		}
		calls.Wait()
		for _, id := range []byte{2, 3, 4, 5, csk.id} {
			wantOK(t, client.Use(testKey{id, id}), server.Use(testKey{id, id}))
		}
	}
}

func TestAnSSRCIsLentToOneStreamAtATime(t *testing.T) {
	var ssrcs SSRCs
	first, second := ssrcs.Take(), ssrcs.Take()
	ssrcs.Return(first)
	if again, third := ssrcs.Take(), ssrcs.Take(); again != first || first == second || third == first || third == second {
		t.Errorf("lent %x and %x, got the first back, and lent %x and %x", first, second, again, third)
	}
}

func TestChangeOfKey(t *testing.T) {
	client, server := pair(t)
	first, next := pass(t, client, server, 1), testKey{2, 2}
	wantOK(t, client.Accept(next), server.Use(next), server.Accept(csk))
	wantRefusal(t, server.Unprotect, first, "replayed")
	if !bytes.HasSuffix(pass(t, server, client, 2), next.MKI()) || !bytes.HasSuffix(pass(t, client, server, 1), csk.MKI()) {
		t.Error("before the answer, only the server should send under the new key")
	}
	wantOK(t, client.Use(next))
	wantBytes(t, "third packet", pass(t, client, server, 1), next.reference(request(1), 0x80000003))

	// Uploads that fail push out old keys, but not the one in use.
	for id := range byte(maxKeys) {
		wantOK(t, client.Accept(testKey{10 + id, id}))
	}
	pass(t, server, client, 2)
	wantRefusal(t, client.Unprotect, csk.reference(request(2), 0x80000009), "unknown key")
}

func TestLimits(t *testing.T) {
	client, server := pair(t)
	client.sent[1] = indexShare - 2
	wantBytes(t, "last packet", pass(t, client, server, 1), csk.reference(request(1), 0xbfffffff))
	wantRefusal(t, client.Protect, request(1), "used up its indexes")

	for ssrc := range uint32(maxSources) {
		server.sending.sources[ssrc] = true
	}
	pass(t, client, server, 2)
	wantRefusal(t, server.Unprotect, must(client.Protect(request(maxSources))), "upload a new key")
}

func FuzzUnprotect(f *testing.F) {
	f.Add(csk.reference(request(1), 0x80000001))
	f.Add(csk.reference(request(1), 1))
	f.Fuzz(func(t *testing.T, datagram []byte) {
		client, server := pair(t)
		if plain, err := server.Unprotect(datagram); err == nil {
			wantBytes(t, "accepted", plain, request(1))
		}
		if protected, err := client.Protect(datagram); err == nil {
			_, server = pair(t)
			wantBytes(t, "round trip", must(server.Unprotect(protected)), datagram)
		}
	})
}
