//go:build interop

package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func nextEvent[E client.Event](ctx context.Context, t *testing.T, events <-chan client.Event) (event E) {
	t.Helper()
	for {
		select {
		case e := <-events:
			if event, ok := e.(E); ok {
				return event
			}
		case <-ctx.Done():
			t.Fatalf("no %T came", event)
		}
	}
}

// labFilter is a capture filter for the lab's SIP port and the media ports that it has named.
func labFilter(t *testing.T, l *lab.Lab, log *trace.Log) string {
	t.Helper()
	ports := []string{fmt.Sprint("port ", l.Addr().Port())}
	for _, e := range log.Since(0) {
		if m, err := siptext.Parse(e.Data); err == nil && !e.Outbound {
			parts, _ := m.Bodies()
			if d, _, _ := sdp.From(parts); d.Floor != nil {
				ports = append(ports, fmt.Sprint("udp port ", d.Speech.Addr.Port()), fmt.Sprint("udp port ", d.Floor.Addr.Port()))
			}
		}
	}
	return fmt.Sprintf("host %v and (%s)", l.Addr().Addr(), strings.Join(ports, " or "))
}

// startTshark captures on loopback. Its result stops it once it has seen a SIP method.
func startTshark(ctx context.Context, t *testing.T, filter, path string) (stopAfter func(method string)) {
	t.Helper()
	cmd := exec.CommandContext(ctx, "tshark", "-n", "-i", "lo", "-f", filter, "-w", path, "-P", "-l", "-T", "fields", "-e", "sip.Method",
		"-o", "udp.try_heuristic_first:TRUE", "-o", "tcp.try_heuristic_first:TRUE")
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // so that it ends its dumpcap
	out, err := cmd.StdoutPipe()
	wiretest.OK(t, err)
	cmd.Stderr = cmd.Stdout
	wiretest.OK(t, cmd.Start())
	stop := func() {
		_ = cmd.Cancel() // both fail if it has ended already
		_ = cmd.Wait()
	}
	t.Cleanup(stop)
	lines, seen := bufio.NewScanner(out), ""
	await := func(text string) {
		for !strings.Contains(lines.Text(), text) {
			if !lines.Scan() {
				t.Fatalf("tshark, which needs the right to capture, ended before %q:\n%s", text, seen)
			}
			seen += lines.Text() + "\n"
		}
	}
	await("Capture started")
	return func(method string) {
		await(method)
		stop()
	}
}

// The call is in pre-established sessions, whose ports are known before the capture starts.
func TestInteropDecodeCaptureByTshark(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	l, err := lab.Start(lab.Options{Dir: t.TempDir(), Users: []lab.User{{Name: "alice"}, {Name: "bob"}}})
	wiretest.OK(t, err)
	defer l.Close()
	log := trace.NewLog()
	var phones []*client.Client
	var events []<-chan client.Event
	for i, name := range []string{"alice", "bob"} {
		cfg, err := config.Load(l.ConfigPath(name))
		wiretest.OK(t, err)
		cfg.Audio.Input, cfg.Audio.Output, cfg.Security.ProtectFloor = "none", "none", false
		phone, err := client.New(cfg, client.Options{Tap: log.Tap})
		wiretest.OK(t, err)
		defer phone.Close(ctx)
		phones, events = append(phones, phone), append(events, phone.Events())
		wiretest.OK(t, phone.Start(ctx))
		wiretest.OK(t, phone.Preestablish())
		nextEvent[client.SessionEstablished](ctx, t, events[i])
	}
	alice, bob := phones[0], phones[1]

	path := filepath.Join(t.TempDir(), "call.pcapng")
	stopAfter := startTshark(ctx, t, labFilter(t, l, log), path)
	call, err := alice.Call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto, Emergency: true})
	wiretest.OK(t, err)
	key := nextEvent[client.KeyEstablished](ctx, t, events[1])
	nextEvent[client.CallEstablished](ctx, t, events[0])
	wiretest.OK(t, alice.Press(call, audio.Samples(make([]int16, 8000))))
	nextEvent[client.FloorGranted](ctx, t, events[0])
	nextEvent[client.FloorIdle](ctx, t, events[0])
	wiretest.OK(t, alice.Hangup(call))
	nextEvent[client.CallEnded](ctx, t, events[1])
	wiretest.OK(t, alice.ReleaseSession())
	stopAfter("BYE")

	args := []string{"decode", "--check", path}
	for _, file := range bob.Config().Security.KeyFiles {
		args = append(args, "--keys", file)
	}
	p := startProcess(t, "", nil, args...)
	p.wantExit(statusOK)
	for _, pattern := range []string{
		`alice \S+ > server \S+  TCP\nREFER  private · emergency · I_MESSAGE · to bob`,
		`Signature: valid  \(by sip:alice@mcptt.example.org\)`,
		`Key: [0-9a-f]{32}  \(PCK ` + key.KeyID + `, for sip:bob@mcptt.example.org\)`,
		`\nConnect  private`, `\nFloor Granted  30 s`, `\nFloor Taken  sip:alice@`, `\nSpeech  `, `\nDisconnect`,
	} {
		if !regexp.MustCompile(pattern).MatchString(p.output.String()) {
			t.Errorf("the explanation lacks %s", pattern)
		}
	}
}
