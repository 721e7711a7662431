//go:build interop && linux

package client_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

// These tests run copies of the test program, each in a role. Three new network
// namespaces hold the addresses below, and none has a way to the host's network:
//
//	home 10.0.0.2 --- 10.0.0.1 router (NAT) 192.0.2.2 --- 192.0.2.1 server
const (
	roleVariable     = "MCPTT_TEST_ROLE"
	dirVariable      = "MCPTT_TEST_DIR"
	registrationLife = 4 * time.Second
)

const natRules = `
table ip router {
	chain nat { type nat hook postrouting priority 100; oifname "wan" masquerade random; }
	chain gate { type filter hook forward priority 0; iifname "wan" ct state new drop; }
}`

// again returns a command that runs this test in a role.
func again(t *testing.T, role string, attributes syscall.SysProcAttr) *exec.Cmd {
	cmd := exec.Command(os.Args[0], "-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$", "-test.timeout=80s")
	attributes.Pdeathsig = syscall.SIGKILL
	cmd.Env, cmd.SysProcAttr = append(os.Environ(), roleVariable+"="+role), &attributes
	return cmd
}

func TestInteropNAT(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"udp", "tcp", "tls"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			switch os.Getenv(roleVariable) {
			case "home":
				playHome(t, transport)
				return
			case "server":
				playServer(t)
				return
			}
			var output strings.Builder
			home := again(t, "home", syscall.SysProcAttr{
				Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET,
				UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
				GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
			})
			home.Stdout, home.Stderr = &output, &output
			if err := home.Start(); err != nil {
				t.Skip("this machine does not let us make user and network namespaces:", err)
			}
			if err := home.Wait(); strings.Contains(output.String(), noNamespaces) {
				t.Skip(output.String())
			} else if err != nil {
				t.Errorf("%v\n%s", err, &output)
			}
		})
	}
}

const noNamespaces = "this machine gives us no rights in a user namespace"

// namespace is a network namespace, named by a process in it.
type namespace struct {
	t     *testing.T
	pid   string
	input io.Writer
}

// newNamespace starts a process that lasts until its input ends.
func newNamespace(t *testing.T, cmd *exec.Cmd) namespace {
	t.Helper()
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	input, err := cmd.StdinPipe()
	must(t, err)
	if err := cmd.Start(); os.IsPermission(err) {
		t.Fatalf("%s: %v", noNamespaces, err)
	} else {
		must(t, err)
	}
	t.Cleanup(func() {
		input.Close()
		must(t, cmd.Wait())
	})
	return namespace{t, strconv.Itoa(cmd.Process.Pid), input}
}

func (n namespace) run(program string, lines ...string) {
	n.t.Helper()
	cmd := exec.Command("nsenter", "--target", n.pid, "--net", systemProgram(program), map[string]string{"ip": "-batch", "nft": "-f", "sysctl": "-p"}[program], "-")
	cmd.Stdin = strings.NewReader(strings.Join(lines, "\n") + "\n")
	if output, err := cmd.CombinedOutput(); err != nil {
		n.t.Fatalf("%s: %v\n%s", program, err, output)
	}
}

func playHome(t *testing.T, transport string) {
	dir := t.TempDir()
	far := again(t, "server", syscall.SysProcAttr{})
	far.Env, far.Stderr = append(far.Env, dirVariable+"="+dir), os.Stderr
	farOutput, err := far.StdoutPipe()
	must(t, err)
	home, router, server := namespace{t: t, pid: strconv.Itoa(os.Getpid())}, newNamespace(t, exec.Command("cat")), newNamespace(t, far)
	router.run("ip", "link add lan type veth peer name eth netns "+home.pid, "link add wan type veth peer name eth netns "+server.pid,
		"address add 10.0.0.1/24 dev lan", "address add 192.0.2.2/24 dev wan", "link set lan up", "link set wan up")
	router.run("sysctl", "net.ipv4.ip_forward=1")
	router.run("nft", natRules)
	server.run("ip", "link set lo up", "address add 192.0.2.1/24 dev eth", "link set eth up")
	// The first interface leads nowhere, so its address is the wrong one to use.
	home.run("ip", "link add idle type veth peer name idle2", "address add 172.16.0.2/24 dev idle", "link set idle up", "link set idle2 up",
		"address add 10.0.0.2/24 dev eth", "link set eth up", "route add default via 10.0.0.1")
	fmt.Fprintln(server.input, "go")
	said := bufio.NewReader(farOutput)
	secure, _ := said.ReadString('\n')
	go func() { _, _ = io.Copy(os.Stderr, said) }()

	cfg, err := config.Load(filepath.Join(dir, "alice.toml"))
	must(t, err)
	if cfg.SIP.Proxy.Transport = transport; transport == "tls" {
		must(t, cfg.Set("sip.proxy", "tls://"+strings.TrimSpace(secure)))
	}
	alice := startPhone(t, configure(t, cfg, "sip.keep_alive", "500ms", "sip.timeout", "2s"))
	wantText(t, await[client.Ready](alice).Listen, "10.0.0.2:")
	converse(t, alice)

	// The NAT comes back with another address, and none of its mappings.
	router.run("nft", "insert rule ip router gate drop")
	over := time.After(2 * registrationLife)
	alice.awaitRegistration(false)
	<-over
	router.run("ip", "address flush dev wan", "address add 192.0.2.3/24 dev wan")
	router.run("nft", "flush ruleset", natRules)
	alice.awaitRegistration(true)
	converse(t, alice)

	alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Manual})
	await[client.CallProgress](alice)
	home.run("ip", "address flush dev eth", "address add 10.0.0.3/24 dev eth", "route add default via 10.0.0.1")
	alice.awaitRegistration(false)
	alice.awaitEnd(client.NetworkFailed)
	alice.awaitRegistration(true)
	converse(t, alice)
}

// converse calls bob, who speaks only when he has heard speech, and who then
// calls the group. In that call alice only listens.
func converse(t *testing.T, alice *phone) {
	t.Helper()
	alice.unread = nil
	id := alice.call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto})
	must(t, alice.Press(id, nil))
	await[client.TalkStarted](alice)
	eventually(t, func() error { return enough(alice.Stats(id).Sent) })
	must(t, alice.Release(id))
	for _, then := range []string{"bob", "fire-1"} {
		call := await[client.CallEstablished](alice)
		wantText(t, call.Peer, then)
		eventually(t, func() error { return enough(alice.Stats(call.Call).Received) })
		wantText(t, await[client.SpeechHeard](alice).From, "bob")
		must(t, alice.Hangup(call.Call))
		alice.awaitEnd(client.HungUp)
	}
}

func enough(packets int) error {
	if packets < 15 {
		return fmt.Errorf("only %d packets of speech", packets)
	}
	return nil
}

func playServer(t *testing.T) {
	input := bufio.NewReader(os.Stdin)
	if _, err := input.ReadString('\n'); err != nil {
		return
	}
	l, err := lab.Start(lab.Options{Dir: os.Getenv(dirVariable), Listen: "192.0.2.1:5060", RegistrationLife: registrationLife, Web: true})
	must(t, err)
	defer l.Close()
	bob := startPhone(t, labConfig(t, l, "bob"))
	events := bob.Events()
	go func() {
		for e := range events {
			switch e := e.(type) {
			case client.SpeechEnded:
				_ = bob.Press(e.Call, nil) // alice notices any failure
			case client.CallEnded:
				if e.Peer == "alice" && e.Sent > 0 {
					id, _ := bob.CallGroup(client.GroupRequest{Group: "fire-1"})
					_ = bob.Press(id, nil)
				}
			}
		}
	}()
	fmt.Println(l.TLSAddr())
	_, _ = io.Copy(io.Discard, input)
}

// A stopped process sees the wall clock jump, as a suspended machine does.
func TestInteropSuspend(t *testing.T) {
	t.Parallel()
	if os.Getenv(roleVariable) == "" {
		if output, err := again(t, "sleeper", syscall.SysProcAttr{}).CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
		return
	}
	alice := startPhone(t, labConfig(t, startLab(t, lab.Options{}), "alice", "sip.keep_alive", "0s"))
	must(t, exec.Command("sh", "-c", "kill -STOP $PPID; sleep 13; kill -CONT $PPID").Run())
	wantText(t, alice.awaitRegistration(false), "suspended for")
	alice.awaitRegistration(true)
}
