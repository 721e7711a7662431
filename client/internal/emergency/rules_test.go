package emergency

import (
	"strings"
	"testing"
)

var (
	peer  = Scope{Name: "bob"}
	group = Scope{Name: "fire", Group: true}
)

// summary lists the machines that are not at rest, such as "MES MEPP4 MEPC2".
func summary(b *Book, scope Scope) string {
	var words []string
	for role := Own; role <= PerilCall; role++ {
		if state := b.State(role, scope); state != Initial {
			name, _, _ := strings.Cut(instanceOf(role, scope).name(state), ":")
			words = append(words, strings.NewReplacer(" ", "", "set", "MES").Replace(name))
		}
	}
	return strings.Join(words, " ")
}

func TestRules(t *testing.T) {
	for _, test := range []struct {
		scope   Scope
		inputs  []Input
		want    string
		pending bool
	}{
		{peer, []Input{Request, RequestAlert}, "MES MEPP4 MEPC2 MPEA2", true},
		{peer, []Input{Request, RequestAlert, Grant}, "MES MEPP2 MEPC3 MPEA2", true},
		{peer, []Input{Request, RequestAlert, Grant, AlertGranted, Release}, "MES MEPP2 MEPC3 MPEA3", false},
		{peer, []Input{Request, RequestAlert, Grant, AlertRefused}, "MES MEPP2 MEPC3", false},
		{peer, []Input{Request, RequestAlert, Failure}, "MES", false},
		{peer, []Input{Request, RequestAlert, KeyFailure}, "MES", false},
		{peer, []Input{PeerRaises, Request, Failure}, "MES MEPP2", false},
		{peer, []Input{Request, RequestAlert, Grant, AlertGranted, Cancel, CancelAlert}, "MES MEPP3 MEPC3 MPEA4", true},
		{peer, []Input{Request, RequestAlert, Grant, AlertGranted, Cancel, CancelAlert, Release}, "MES MEPP2 MEPC3 MPEA3", false},
		{peer, []Input{Request, RequestAlert, Grant, AlertGranted, Cancel, CancelAlert, Cancelled, AlertKept}, "MES MPEA3", false},
		{peer, []Input{Request, Grant, Cancel, Cancelled, Over}, "", false},
		{peer, []Input{Request, RequestAlert, Grant, AlertGranted, PeerCancels, PeerEndsAlert}, "MES", false},
		{group, []Input{RequestAlert}, "MES MEA2", true},
		{group, []Input{RequestPeril}, "MIG4 MIGC2", true},
		{group, []Input{RequestPeril, PerilGranted, Request}, "MES MEG4 MEGC2 MIG2 MIGC3", true},
		{group, []Input{RequestPeril, PerilGranted, Request, Grant}, "MES MEG2 MEGC3", false},
		{group, []Input{RequestPeril, PerilGranted, Request, Failure}, "MES MIG2 MIGC3", false},
		{group, []Input{RequestPeril, PerilGranted, PeerRaises}, "MEG2", false},
		{group, []Input{RequestPeril, PerilRefused, PeerRaises}, "MEG2", false},
		{group, []Input{PeerRaisesPeril, RequestPeril, Failure}, "MIG2", false},
		{group, []Input{RequestPeril, PerilGranted, CancelPeril, CancelRefused}, "MIG2 MIGC3", false},
		{group, []Input{RequestPeril, PerilGranted, CancelPeril, PerilCancelled}, "", false},
		{group, []Input{RequestPeril, PerilGranted, PeerCancelsPeril}, "", false},
		{group, []Input{PeerRaises, Cancel, NoVerdict}, "MEG2", false},
		{group, []Input{PeerRaises, Depart}, "", false},
	} {
		var b Book
		for _, input := range test.inputs {
			for _, change := range b.Apply(test.scope, input) {
				if change.Clause == "TS 24.379 " || change.Cause == "" {
					t.Errorf("input %d has no clause or cause: %+v", input, change)
				}
			}
		}
		if got := summary(&b, test.scope); got != test.want || b.Pending(test.scope) != test.pending {
			t.Errorf("%v: got %q, pending %t; want %q, %t", test.inputs, got, b.Pending(test.scope), test.want, test.pending)
		}
	}
}

func TestMoveRestoreAndClear(t *testing.T) {
	var b Book
	targets, carol := Scope{Name: "bob,carol"}, Scope{Name: "carol"}
	b.Apply(targets, Request)
	b.Move(targets, peer)
	b.Apply(group, PeerRaises)
	b.Apply(carol, PeerRaises)
	want := Change{"MEPP", "carol", "MEPP 2: in-progress", "MEPP 1: no-emergency", "saved state restored", "TS 24.379 11.1.1.2.1.2"}
	if got := b.Restore(carol, Initial); len(got) != 1 || got[0] != want {
		t.Errorf("got %+v", got)
	}
	b.Apply(carol, PeerRaises)
	b.Clear(peer)
	for scope, want := range map[Scope]string{targets: "", carol: "", peer: "MEPP4 MEPC2", group: "MEG2"} {
		if got := summary(&b, scope); got != want {
			t.Errorf("%s has %q, want %q", scope.Name, got, want)
		}
	}
}
