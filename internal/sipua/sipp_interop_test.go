//go:build interop

package sipua

import (
	"fmt"
	"os/exec"
	"testing"
)

// playSIPp runs a scenario towards an agent, on the port of a peer that gives it up.
func playSIPp(t *testing.T, scenario string, w *wirePeer) {
	t.Helper()
	w.conn.Close()
	out, err := exec.CommandContext(t.Context(), "sipp", "-sf", "testdata/"+scenario, "-m", "1", "-nostdin", "-timeout", "20", "-timeout_error",
		"-i", "127.0.0.1", "-bind_local", "-ci", "127.0.0.1", "-mi", "127.0.0.1", "-p", fmt.Sprint(w.addr.Port()), w.to.String()).CombinedOutput()
	if err != nil {
		t.Fatalf("sipp: %v\n%s", err, out)
	}
}

func TestInteropSIPpSendsAReliableResponse(t *testing.T) {
	a := newAgent(t, Options{})
	w := newWirePeer(t, a)
	a.invite(w.addr) // it is repeated until SIPp listens
	playSIPp(t, "reliable-callee.xml", w)
	a.wantStatus(200)
}

func TestInteropSIPpRequiresReliableResponses(t *testing.T) {
	a := newAgent(t, Options{OnRequest: func(in *Incoming) {
		contact := Message{}.With("Contact", "<"+in.e.URI("a", in.Flow)+">")
		in.Respond(180, contact)
		in.Respond(183, contact)
	}})
	playSIPp(t, "reliable-caller.xml", newWirePeer(t, a))
}
