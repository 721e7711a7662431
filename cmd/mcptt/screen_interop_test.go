//go:build interop && unix

package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// overSSH runs alice's softphone through OpenSSH. Its sshd serves one connection
// on a loopback port of the test's, with keys and a configuration of its own.
func overSSH(t *testing.T, labDir string) *screen {
	t.Helper()
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	for _, key := range []string{"host", "user"} {
		must(t, exec.CommandContext(t.Context(), "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", in(key)).Run())
	}
	hostKey, err := os.ReadFile(in("host.pub"))
	must(t, err)
	must(t, os.WriteFile(in("known"), append([]byte("private "), hostKey...), 0o600))
	must(t, os.WriteFile(in("sshd.conf"), fmt.Appendf(nil, `HostKey %s
AuthorizedKeysFile %s
AuthenticationMethods publickey
StrictModes no
PermitUserRC no
DisableForwarding yes
`, in("host"), in("user.pub")), 0o600))
	if os.Geteuid() == 0 { // root's sshd confines itself here, and only its service makes the folder
		must(t, os.MkdirAll("/run/sshd", 0o755))
	}

	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	defer listener.Close()
	mcptt, err := exec.LookPath("mcptt")
	must(t, err)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	s := openScreen(t, nil, "ssh", "-t", "-F", "none", "-p", port, "-i", in("user"),
		"-o", "IdentitiesOnly=yes", "-o", "IdentityAgent=none", "-o", "BatchMode=yes",
		"-o", "HostKeyAlias=private", "-o", "UserKnownHostsFile="+in("known"), "127.0.0.1",
		fmt.Sprintf("env XDG_STATE_HOME='%s' '%s' -c '%s'", dir, mcptt, aliceConfig(t, labDir)))

	must(t, listener.SetDeadline(time.Now().Add(screenPatience)))
	conn, err := listener.AcceptTCP()
	must(t, err)
	defer conn.Close()
	socket, err := conn.File()
	must(t, err)
	defer socket.Close()
	sshd := exec.CommandContext(t.Context(), "/usr/sbin/sshd", "-i", "-f", in("sshd.conf"), "-E", in("log"))
	sshd.Stdin, sshd.Stdout = socket, socket
	must(t, sshd.Start())
	t.Cleanup(func() {
		_ = sshd.Wait() // it reports a cut connection as a failure
		if log, _ := os.ReadFile(in("log")); t.Failed() {
			t.Logf("sshd:\n%s", log)
		}
	})
	return s
}

func TestInteropSSHCall(t *testing.T) {
	dir := startLab(t)
	bob, alice := startUser(t, dir, "bob", bobListens, nil), overSSH(t, dir)
	alice.talkTo(bob)
	alice.resize(40, 12)
	alice.await("too small")
	alice.resize(100, 30)
	alice.send("h")
	alice.await("CALL ENDED")
	bob.wantExit(statusOK)
	alice.send("q")
	alice.wantRestored(statusOK)
}

func TestInteropSSHCutInMidTalk(t *testing.T) {
	dir := startLab(t)
	bob, alice := startUser(t, dir, "bob", bobListens, nil), overSSH(t, dir)
	alice.talkTo(bob)
	start := time.Now()
	must(t, alice.Process.Kill())
	bob.await("call.ended")
	took := time.Since(start)
	t.Logf("bob saw the call end after %v", took)
	// The limit is the requirement itself, and some hundred times what it takes.
	if took > 2*time.Second {
		t.Error("that is more than two seconds")
	}
	bob.wantExit(statusOK)
	wantSignedOff(t, dir)
}
