package ladder

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire"
)

func TestBounds(t *testing.T) {
	var l Ladder
	for i := range 2 * maxRows {
		l.Add(Note(time.Unix(int64(i), 0), fmt.Sprint(i), false))
	}
	if rows := l.Shown(); len(rows) != maxRows || rows[0].Label != fmt.Sprint(maxRows) {
		t.Errorf("%d rows, from %s", len(rows), rows[0].Label)
	}
	big := Note(time.Unix(1<<30, 0), "", false)
	big.Data = make([]byte, 1<<20)
	for range 20 {
		l.Add(big)
	}
	if l.Len() != maxBytes>>20 {
		t.Errorf("%d rows of 1 MiB", l.Len())
	}
}

func TestBurstGrowsInItsRow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log, deliveries := trace.NewLog(), make(chan []Row, 100)
		go Follow(t.Context(), log, func(rows []Row) { deliveries <- rows })
		for i := range 150 {
			log.Tap(wire.Packet{Time: time.Now(), Protocol: wire.RTP, Data: []byte{0x80, 0, 0, byte(i), 0, 0, 0, 0, 0, 0, 0, 1}})
			time.Sleep(20 * time.Millisecond)
		}
		time.Sleep(time.Hour)
		var l Ladder
		count := len(deliveries)
		for range count {
			l.Add((<-deliveries)[0])
		}
		if rows := l.Shown(); len(rows) != 1 || rows[0].Burst.Packets != 150 || count != 4 {
			t.Errorf("%d rows after %d deliveries: %s", len(rows), count, rows[0].Label)
		}
	})
}

func names(l *Ladder, f Filter) (list []string) {
	l.SetFilter(f)
	for _, r := range l.Shown() {
		name, _ := r.Name()
		list = append(list, name)
	}
	return list
}

// Calls on demand and then one in a session, as alice's client taps them.
func TestRealCalls(t *testing.T) {
	s, err := script.Parse("", `lab alice bob carol
		alice: call bob --auto
		alice: expect call.established
		alice: hangup
		carol: call alice --auto
		alice: expect call.established peer=carol
		alice: hangup
		carol: expect call.ended
		alice: preestablish
		alice: call carol --auto
		alice: talk 100ms`, nil)
	if err != nil {
		t.Fatal(err)
	}
	var l Ladder
	var opener Opener
	log, parties := trace.NewLog(), trace.NewLadder()
	result := script.Run(t.Context(), s, script.Options{
		Tap: func(user string, p client.Packet) {
			if user == "alice" {
				log.Tap(p)
			}
		},
		Attach: func(user string, c *client.Client) {
			if user == "alice" { // the run removes the lab's folder
				opener.KeyFiles = copies(t, c.Config().Security.KeyFiles)
			}
		},
	})
	if result.Err != nil {
		t.Fatal(result.Err)
	}
	for _, e := range log.Since(0) {
		l.Add(Row{Rung: parties.Place(e)})
	}
	began := map[string]time.Time{}
	for _, r := range result.Log {
		if e, ok := r.Event.(client.CallOutgoing); ok {
			began[e.Targets[0]] = e.Time
		}
	}
	for peer, want := range map[string][]string{"bob": {"INVITE", "BYE", "-REFER", "-Speech"}, "carol": {"REFER", "Connect", "Floor Granted", "Speech"}} {
		got := names(&l, Filter{CallID: l.CallAt(began[peer], peer)})
		for _, name := range append(want, "-REGISTER") {
			if name, absent := strings.CutPrefix(name, "-"); slices.Contains(got, name) == absent {
				t.Errorf("the call with %s has %q, want %q", peer, got, want)
			}
		}
	}
	if got := names(&l, Filter{Words: "!"}); got != nil {
		t.Errorf("with findings: %q", got)
	}

	names(&l, Filter{Words: "FROM carol"})
	invite := l.Shown()[0]
	x, _ := explain.New(opener.KeyFiles...)
	whole, _ := invite.Explain(x)
	shown, err := opener.Explain(invite)
	if err != nil || len(shown.Keys) != 1 || shown.Keys[0].Signature != "valid" || whole.Keys[0].Secret == "" {
		t.Fatalf("%v, with the keys %+v", err, shown.Keys)
	}
	if strings.Contains(fmt.Sprint(shown), whole.Keys[0].Secret) {
		t.Error("the key is shown")
	}
}

func copies(t *testing.T, paths []string) (copied []string) {
	for _, path := range paths {
		data, err := os.ReadFile(path)
		to := filepath.Join(t.TempDir(), "keys.xml")
		if err = errors.Join(err, os.WriteFile(to, data, 0o600)); err != nil {
			t.Error(err)
		}
		copied = append(copied, to)
	}
	return copied
}
