//go:build interop

package keys

import (
	"bytes"
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/mikey"
)

func TestInteropTsharkDecodesIMessage(t *testing.T) {
	ring, to := provision(t, must(NewKMS(homeKMS)), alice, must(NewKMS(otherKMS))), Party{bob, otherKMS}
	for _, send := range []func(Party, time.Time) (Key, []byte, error){ring.NewPCK, ring.NewCSK} {
		key, message, err := send(to, noon)
		wantOK(t, err)
		wantDecoded(t, message, key.MKI(), "")
	}
	gmk := NewGMK(fire)
	wantDecoded(t, must(ring.SendGMK(gmk, to, noon)), gmk.MKI(bob)[4:], "7")
}

func wantDecoded(t *testing.T, message, csbID []byte, extension string) {
	m := must(mikey.Parse(message))
	pipe := func(input []byte, program string, arguments ...string) []byte {
		cmd := exec.Command(program, arguments...)
		cmd.Stdin = bytes.NewReader(input)
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s, which comes with the tshark package: %v", program, err)
		}
		return out
	}
	capture := pipe(fmt.Appendf(nil, "0000 % x\n", message), "text2pcap", "-q", "-u", "2269,2269", "-", "-")

	fields := [][2]string{
		{"_ws.malformed", ""},
		{"_ws.expert", ""},
		{"mikey.type", "26"},
		{"mikey.csb_id", fmt.Sprintf("%#x", csbID)},
		{"mikey.t.ntp", "Jan  1, 2026 12:00:00.000000000 UTC"},
		{"mikey.rand.data", fmt.Sprintf("%x", m.RAND)},
		{"mikey.id.role", "1,2,6,7"},
		{"mikey.id.data", strings.Join([]string{alice, bob, homeKMS, otherKMS}, ",")},
		{"mikey.sakke.idscheme", "2"},
		{"mikey.sakke.data", fmt.Sprintf("%x", m.SAKKE.Data)},
		{"mikey.ext.type", extension},
		{"mikey.sign.type", "2"},
		{"mikey.sign.data", fmt.Sprintf("%x", m.Signature)},
	}
	arguments := []string{"-n", "-r", "-", "-T", "fields"}
	for _, field := range fields {
		arguments = append(arguments, "-e", field[0])
	}
	t.Setenv("TZ", "UTC")
	got := strings.Split(strings.TrimSuffix(string(pipe(capture, "tshark", arguments...)), "\n"), "\t")
	if len(got) != len(fields) {
		t.Fatalf("tshark printed %q", got)
	}
	for i, field := range fields {
		if got[i] != field[1] {
			t.Errorf("%s = %q, want %q", field[0], got[i], field[1])
		}
	}
}
