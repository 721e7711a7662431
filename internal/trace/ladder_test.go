package trace

import (
	"fmt"
	"testing"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func rungsOf(entries []Entry) (rungs []Rung) {
	ladder := NewLadder()
	for _, e := range entries {
		rungs = append(rungs, ladder.Place(e))
	}
	return rungs
}

func TestLadderJoinsAPartysSockets(t *testing.T) {
	log := logOfCall()
	log.Note(noon, "MEPP 1 → 2")
	log.Tap(packet(200, wire.SIP, serverSIP, "192.0.2.2:5060", sip("INVITE sip:bob@x SIP/2.0\nVia: SIP/2.0/UDP x\nTo: <sip:bob@x>\nContact: <sip:s@x>;isfocus")))
	log.Tap(packet(210, wire.SIP, "192.0.2.3:5555", aliceSIP, sip("OPTIONS sip:x SIP/2.0")))
	wantText(t, Draw(rungsOf(log.Since(0))), `
             alice    server   bob      2.3:5555
12:00:00.000 |------->|        |        |  REGISTER
12:00:00.010 |------->|        |        |  INVITE  private · to bob
12:00:00.020 |<-------|        |        |  200 OK  INVITE
12:00:00.030 |<-------|        |        |  Floor Granted  30 s
12:00:00.040 |------->|        |        |  Speech  0.1 s · 3 packets · 1 lost
12:00:00.000 |        |        |        |  MEPP 1 → 2
12:00:00.200 |        |------->|        |  INVITE
12:00:00.210 |<-------------------------|  OPTIONS`)
}

func TestMatches(t *testing.T) {
	rungs := rungsOf(logOfCall().Since(0))
	for words, want := range map[string]string{"CALL-1": "2345", "granted": "4", "AMR-WB": "23", "server": "12345", "carol": ""} {
		got := ""
		for _, r := range rungs {
			if r.Matches(words) {
				got += fmt.Sprint(r.ID)
			}
		}
		wiretest.Equal(t, words+": "+got, words+": "+want)
	}
}

func TestTooManyPartiesForColumns(t *testing.T) {
	log := NewLog()
	for i := range maxColumns {
		log.Tap(packet(0, wire.SIP, fmt.Sprint("192.0.2.1:", 6000+i), serverSIP, sip("OPTIONS sip:x SIP/2.0")))
	}
	wiretest.Equal(t, Draw(rungsOf(log.Since(0)))[:2], []string{"", "12:00:00.000 192.0.2.1:6000 > 192.0.2.9:5090  OPTIONS"})
}
