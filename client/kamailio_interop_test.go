//go:build interop

package client_test

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"text/template"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/sipua/certtest"
)

// kamailio holds what testdata/kamailio/core.cfg needs.
type kamailio struct {
	Algorithm  string
	ThirdParty bool // it tells the lab of each REGISTER

	Addr, TLSAddr, Lab     netip.AddrPort
	Authority, Certificate certtest.Certificate
	Passwords              map[string]string
}

// start runs a lab, and Kamailio in front of it.
func (k *kamailio) start(t *testing.T) *lab.Lab {
	t.Helper()
	k.Authority = certtest.NewAuthority(t, "operator")
	k.Certificate = k.Authority.Issue(t, "core.example.org", time.Hour)
	placeholder := startCore(t, sipua.Options{ServeTLS: k.Certificate.Serve()}, nil)
	k.Addr, k.TLSAddr = placeholder.Addr(), placeholder.TLSAddr()
	l := startLab(t, lab.Options{Core: k.Addr})
	k.Lab, k.Passwords = l.Addr(), map[string]string{}
	for _, name := range l.Users() {
		k.Passwords[name] = labConfig(t, l, name).SIP.Password.Reveal()
	}
	var cfg, output bytes.Buffer
	must(t, template.Must(template.ParseFiles("testdata/kamailio/core.cfg")).Execute(&cfg, k))
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "core.cfg"), cfg.Bytes(), 0o600))

	placeholder.stop()
	cmd := exec.Command(systemProgram("kamailio"), "-DD", "-E", "-f", filepath.Join(dir, "core.cfg"), "-w", dir, "-Y", dir)
	cmd.Stdout, cmd.Stderr = &output, &output
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM) // it ends its own children
		if _ = cmd.Wait(); t.Failed() {
			t.Logf("Kamailio said:\n%s", &output)
		}
	})
	eventually(t, func() error {
		conn, err := net.Dial("tcp", k.Addr.String())
		if err == nil {
			conn.Close()
		}
		return err
	})
	return l
}

// systemProgram finds a program that may be off an ordinary user's PATH.
func systemProgram(name string) string {
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	return "/usr/sbin/" + name
}

func (k *kamailio) config(t *testing.T, l *lab.Lab, transport, name string, settings ...string) *config.Config {
	t.Helper()
	cfg := labConfig(t, l, name, "sip.keep_alive", "200ms")
	if cfg.SIP.Proxy.Transport = transport; transport == "tls" {
		ours := k.Authority.Issue(t, name, time.Hour)
		cfg.SIP.Proxy.Port = k.TLSAddr.Port()
		cfg.TLS = config.TLS{CAFile: k.Authority.File, Certificate: ours.File, Key: ours.KeyFile, ServerName: "core.example.org"}
	}
	if k.ThirdParty {
		cfg.SIP.Authorise = config.AuthoriseByRegister
	}
	return configure(t, cfg, settings...)
}

func TestInteropKamailio(t *testing.T) {
	t.Parallel()
	lines, err := os.ReadFile("testdata/kamailio/calls.mcptt")
	must(t, err)
	for transport, k := range map[string]*kamailio{"udp": {Algorithm: "MD5"}, "tcp": {Algorithm: "MD5", ThirdParty: true}, "tls": {Algorithm: "SHA-256"}} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			l := k.start(t)
			wantFailure(t, k.config(t, l, transport, "dave", "sip.password", "wrong"), client.StepRegistration, `password for "dave" is wrong`)
			wantFailure(t, k.config(t, l, transport, "dave", "user.access_token", "wrong"), client.StepAuthorisation, "warning 101")
			wantFailure(t, labConfig(t, l, "dave", "sip.proxy", l.Addr().String()), client.StepRegistration, "403")
			if transport == "tls" {
				wantFailure(t, k.config(t, l, transport, "dave", "tls.ca_file", certtest.NewAuthority(t, "other").File), client.StepTLS, "tls.ca_file")
				wantFailure(t, k.config(t, l, transport, "dave", "tls.certificate", "", "tls.key", ""), client.StepTLS, "tls.certificate")
			}

			var phones []*phone
			consoles := map[string]*script.Console{}
			for _, name := range []string{"alice", "bob", "carol"} {
				p := startPhone(t, k.config(t, l, transport, name))
				wantText(t, await[client.Ready](p).Transport, strings.ToUpper(transport))
				phones, consoles[name] = append(phones, p), script.NewConsole(p.Client)
			}
			for i, line := range strings.Split(string(lines), "\n") {
				if name, command, _ := strings.Cut(line, ":"); line != "" && line[0] != '#' {
					if err := consoles[name].Exec(t.Context(), command); err != nil {
						t.Fatalf("calls.mcptt:%d: %s\n%v", i+1, line, err)
					}
				}
			}
			for _, p := range phones {
				must(t, p.Close(t.Context()))
				p.close(patience)
				for _, e := range p.log {
					if e.Name() == "error" || e.Name() == "registration" {
						t.Errorf("%s had %+v", p.Config().User.MCPTTID, e)
					}
				}
			}
			eventually(t, func() error {
				if stats := l.Stats(); stats != (lab.Stats{}) {
					return fmt.Errorf("the lab holds %+v", stats)
				}
				return nil
			})
		})
	}
}
