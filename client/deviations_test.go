package client_test

import (
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
)

// read returns the next datagram from the phone.
func (s *server) read() string {
	s.t.Helper()
	must(s.t, s.conn.SetReadDeadline(time.Now().Add(patience)))
	buf := make([]byte, 1<<16)
	n, _, err := s.conn.ReadFrom(buf)
	must(s.t, err)
	return string(buf[:n])
}

func TestDeviationsChangeWhatIsSent(t *testing.T) {
	t.Parallel()
	strict := []string{"RTP/AVP 0 8\r", "mc_queueing", "mc_implicit_request", `<emergency-ind type="Normal"><mcpttBoolean>true<`}
	for preset, test := range map[string]struct{ has, lacks []string }{
		"strict":     {strict, []string{"mc_floor_ssrc"}},
		"openmcx":    {[]string{"RTP/AVP 0\r", "mc_floor_ssrc=", strict[3]}, strict[:3]},
		"vectorcore": {append([]string{"<emergency-ind>true<"}, strict[:3]...), strict[3:]},
	} {
		s := newServer(t)
		p := startPhone(t, bareConfig(t, s.uri(), "server.preset", preset, "audio.codecs", "PCMU,PCMA"))
		p.call(client.CallRequest{Targets: []string{"bob"}, Emergency: true, Implicit: true})
		invite := s.read()
		wantText(t, invite, test.has...)
		for _, part := range test.lacks {
			if strings.Contains(invite, part) {
				t.Errorf("with %s, the INVITE has %q", preset, part)
			}
		}
	}
}
