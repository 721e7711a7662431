package main

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLabFollowsItsFile(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := filepath.Join(dir, "station.toml")
	if err := os.WriteFile(file, []byte(`version = 1
		[users.chief]
		[users.trainee]
		without = ["private-call"]
		[groups.watch]
		receive_only = ["trainee"]`), 0o600); err != nil {
		t.Fatal(err)
	}
	startProcess(t, "", nil, "lab", "--file", file, "--users", "x").wantExit(statusBadInput)
	startProcess(t, "", nil, "lab", "--file", file, "--dir", dir).await("for testing")

	trainee := startUser(t, dir, "trainee", noDevices+`call chief
		expect call.ended warning=107
		say refused
		expect call.established group=watch within 1m
		press
		expect floor.denied`, nil)
	trainee.await("# refused")
	startUser(t, dir, "chief", noDevices+"group watch\nexpect call.ended within 1m", nil).wantExit(statusOK)
	trainee.wantExit(statusOK)

	for _, guess := range []string{"sip.password=guess", "user.access_token=guess"} {
		startProcess(t, noDevices+"wait 0s", nil, "run", "-c", filepath.Join(dir, "chief.toml"), "--set", guess, "-").wantExit(statusFailed)
	}
}

func TestLabSaysWhoCanReachIt(t *testing.T) {
	local, public := netip.MustParseAddrPort("[::1]:5060"), netip.MustParseAddrPort("192.0.2.1:5060")
	for want, got := range map[string]string{
		"not for operational use.": caution(local, netip.AddrPort{}),
		"hides its token.":         caution(public, netip.AddrPort{}),
		"by its address alone.":    caution(public, local),
	} {
		if !strings.HasSuffix(got, want) {
			t.Errorf("%q does not end with %q", got, want)
		}
	}
}
