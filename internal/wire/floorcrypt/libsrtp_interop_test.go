//go:build interop

package floorcrypt

import (
	"encoding/hex"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestInteropLibsrtp(t *testing.T) {
	peer := filepath.Join(t.TempDir(), "peer")
	if out, err := exec.Command("cc", "-o", peer, "testdata/libsrtp_peer.c", "-lsrtp2").CombinedOutput(); err != nil {
		t.Fatalf("cannot build the peer; install a C compiler and libsrtp2-dev: %v\n%s", err, out)
	}
	run := func(command string, packets ...[]byte) (results [][]byte) {
		cmd := exec.Command(peer, command)
		for _, argument := range append([][]byte{slices.Concat(csk.SRTCP()), csk.MKI()}, packets...) {
			cmd.Args = append(cmd.Args, hex.EncodeToString(argument))
		}
		out, err := cmd.CombinedOutput()
		lines := strings.Fields(string(out))
		if err != nil || len(lines) != len(packets) {
			t.Fatalf("libsrtp %s: %v: %s", command, err, out)
		}
		for _, line := range lines {
			results = append(results, unhex(line))
		}
		return results
	}
	client, server := pair(t)
	for _, end := range []*Context{client, server} {
		for _, plain := range run("unprotect", must(end.Protect(request(1))), must(end.Protect(request(1)))) {
			wantBytes(t, "what libsrtp decrypted", plain, request(1))
		}
		for _, protected := range run("protect", request(2), request(2)) {
			wantBytes(t, "what libsrtp encrypted", must(end.Unprotect(protected)), request(2))
		}
	}
}
