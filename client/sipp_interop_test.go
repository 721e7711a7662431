//go:build interop

package client_test

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"text/template"

	"github.com/mcptt/mcptt/client"
)

// sipp is SIPp playing the server. Its scenarios, in testdata/sipp, are written
// from the text of TS 24.379, and fail unless our messages pass their checks.
type sipp struct {
	t      *testing.T
	port   string
	dir    string
	output bytes.Buffer
	cmd    *exec.Cmd
}

func newSIPp(t *testing.T) *sipp {
	t.Parallel()
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer probe.Close()
	_, port, _ := net.SplitHostPort(probe.Addr().String())
	return &sipp{t: t, port: port, dir: t.TempDir()}
}

func (s *sipp) phone(settings ...string) *phone {
	return startPhone(s.t, bareConfig(s.t, "udp://127.0.0.1:"+s.port, settings...))
}

// play starts a scenario for so many Call-IDs. Over UDP, retransmission covers
// the time until SIPp listens.
func (s *sipp) play(scenario string, calls int, args ...string) {
	s.t.Helper()
	ereg := func(check string) func(string) string {
		return func(pattern string) string {
			pattern = strings.ReplaceAll(html.EscapeString(pattern), "&#34;", "&quot;")
			return fmt.Sprintf(`<ereg search_in="msg" %s="true" assign_to="match" regexp="%s"/>`, check, pattern)
		}
	}
	scenarios := template.Must(template.New("").
		Funcs(template.FuncMap{"has": ereg("check_it"), "lacks": ereg("check_it_inverse")}).
		ParseGlob("testdata/sipp/*.tmpl"))
	xml := bytes.NewBufferString("<?xml version=\"1.0\"?>\n<scenario>\n")
	must(s.t, scenarios.ExecuteTemplate(xml, scenario, nil))
	xml.WriteString("\n<Reference variables=\"match\"/>\n</scenario>\n")
	must(s.t, os.WriteFile(filepath.Join(s.dir, "scenario.xml"), xml.Bytes(), 0o600))

	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	s.cmd = exec.CommandContext(ctx, "sipp", append([]string{
		"-sf", "scenario.xml", "-m", strconv.Itoa(calls), "-nostdin", "-trace_err", "-error_file", "errors",
		"-i", "127.0.0.1", "-p", s.port, "-ci", "127.0.0.1", "-mi", "127.0.0.1", "-bind_local",
	}, args...)...)
	s.cmd.Dir, s.cmd.Stderr = s.dir, &s.output
	must(s.t, s.cmd.Start())
	s.t.Cleanup(func() {
		cancel()
		if _ = s.cmd.Wait(); s.t.Failed() {
			s.t.Logf("SIPp said:\n%s", s.complaints())
		}
	})
}

// invite plays a scenario that calls the phone.
func (s *sipp) invite(scenario string, p *phone, args ...string) {
	s.play(scenario, 1, append(args, await[client.Ready](p).Listen)...)
}

func (s *sipp) complaints() string {
	errors, _ := os.ReadFile(filepath.Join(s.dir, "errors"))
	return s.output.String() + string(errors)
}

func (s *sipp) passes() {
	s.t.Helper()
	must(s.t, s.cmd.Wait())
}

func bob() client.CallRequest {
	return client.CallRequest{Targets: []string{"bob"}, Commencement: client.Auto}
}

func firstToAnswer() client.CallRequest {
	return client.CallRequest{Targets: []string{"bob", "carol"}, Alert: true}
}

func TestInteropSIPpRegistration(t *testing.T) {
	s := newSIPp(t)
	s.play("registration", 2)
	p := s.phone("sip.register", "true", "sip.password", "open sesame", "user.access_token", "a-token")
	p.close(patience)
	s.passes()
}

func TestInteropSIPpOutgoingCall(t *testing.T) {
	for transport, mode := range map[string]string{"udp": "u1", "tcp": "t1"} {
		t.Run(transport, func(t *testing.T) {
			s := newSIPp(t)
			s.play("outgoing", 1, "-t", mode, "-rtp_echo")
			p := s.phone("sip.proxy", transport+"://127.0.0.1:"+s.port)
			if transport == "tcp" {
				awaitListener(t, "127.0.0.1:"+s.port)
			}
			id := p.call(bob())
			if progress := await[client.CallProgress](p); progress.Status != 180 {
				t.Errorf("progress %d, want 180", progress.Status)
			}
			// SIPp declines floor control, so the microphone is open; and it echoes RTP.
			if e := await[client.CallEstablished](p); e.Peer != "bob" || e.Floor {
				t.Errorf("established %+v", e)
			}
			await[client.SpeechHeard](p)
			must(t, p.SetEmergency(id, true, false))
			p.awaitState("MEPC 3: emergency-pc-granted")
			must(t, p.SetEmergency(id, false, false))
			p.awaitState("MEPC 1: emergency-pc-capable")
			must(t, p.Hangup(id))
			s.passes()
		})
	}
}

func awaitListener(t *testing.T, addr string) {
	eventually(t, func() error {
		conn, err := net.Dial("tcp", addr)
		if err == nil {
			t.Cleanup(func() { conn.Close() })
		}
		return err
	})
}

// The control: SIPp does fail a request that breaks a check.
func TestInteropSIPpNoticesAWrongHeader(t *testing.T) {
	s := newSIPp(t)
	s.play("outgoing", 1)
	s.phone().call(client.CallRequest{Targets: []string{"bob"}, Commencement: client.Manual})
	if err := s.cmd.Wait(); err == nil || !strings.Contains(s.complaints(), "Answer-Mode: Auto") {
		t.Fatalf("SIPp ended with %v", err)
	}
}

func TestInteropSIPpIncomingCall(t *testing.T) {
	s := newSIPp(t)
	p := s.phone()
	s.invite("incoming", p)
	if e := await[client.CallIncoming](p); e.From != "bob" || e.Commencement != "manual" || !e.Floor {
		t.Errorf("incoming %+v", e)
	}
	must(t, p.Answer(client.Current))
	if e := await[client.CallUpdated](p); !e.Emergency || e.By != "bob" {
		t.Errorf("updated %+v", e)
	}
	p.awaitEnd(client.RemoteHungUp)
	s.passes()
}

func TestInteropSIPpDecline(t *testing.T) {
	s := newSIPp(t)
	p := s.phone()
	s.invite("declined", p)
	await[client.CallIncoming](p)
	must(t, p.Reject(client.Current))
	s.passes()
}

func TestInteropSIPpFirstToAnswer(t *testing.T) {
	s := newSIPp(t)
	s.play("first-to-answer-won", 1)
	p := s.phone("location.latitude", "45", "location.longitude", "10")
	p.call(firstToAnswer())
	if e := await[client.CallEstablished](p); e.Peer != "carol" {
		t.Errorf("the winner is %q, want carol", e.Peer)
	}
	p.awaitState("MEPC 3: emergency-pc-granted")
	p.awaitState("MPEA 1: no-alert") // by warning 149 and the INFO
	p.awaitEnd(client.RemoteHungUp)
	s.passes()
}

func TestInteropSIPpWeCancel(t *testing.T) {
	for _, scenario := range []string{"first-to-answer-cancelled", "first-to-answer-crossed"} {
		t.Run(scenario, func(t *testing.T) {
			s := newSIPp(t)
			s.play(scenario, 1)
			p := s.phone("location.latitude", "45", "location.longitude", "10")
			id := p.call(firstToAnswer())
			await[client.CallProgress](p)
			must(t, p.Hangup(id))
			p.awaitEnd(client.Cancelled)
			p.awaitState("MEPP 1: no-emergency")
			s.passes()
		})
	}
}

func TestInteropSIPpWeLose(t *testing.T) {
	for scenario, reason := range map[string]client.Reason{
		"loser-cancelled": client.Cancelled, "loser-answered": client.NotSelected, "loser-early-bye": client.NotSelected,
	} {
		t.Run(scenario, func(t *testing.T) {
			s := newSIPp(t)
			p := s.phone()
			s.invite(scenario, p)
			p.awaitState("MEPP 2: in-progress")
			if scenario == "loser-answered" {
				must(t, p.Answer(client.Current))
			}
			p.awaitEnd(reason)
			p.awaitState("MEPP 1: no-emergency")
			s.passes()
		})
	}
}

func TestInteropSIPpRefer(t *testing.T) {
	s := newSIPp(t)
	s.play("preestablished", 4)
	p := s.phone("sip.preestablished_psi", "sip:sessions@mcptt.example.org")
	must(t, p.Preestablish())
	await[client.SessionEstablished](p)

	p.call(firstToAnswer())
	if end := p.awaitEnd(client.Refused); end.Status != 403 || end.Warning != 156 {
		t.Errorf("ended %+v", end)
	}
	p.awaitState("MEPC 1: emergency-pc-capable")
	must(t, p.SetEmergency(client.Current, false, false))

	request := bob()
	request.Implicit = true
	must(t, p.Hangup(p.call(request)))
	p.close(patience)
	s.passes()
}
