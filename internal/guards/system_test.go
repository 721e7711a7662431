package guards

import (
	"context"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/wire/siptext"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/keys"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience only bounds a test that has gone wrong.
const patience = 20 * time.Second

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func id(name string) string { return "sip:" + name + "@mcptt.example.org" }

// system is a lab with its default users and groups.
type system struct {
	*lab.Lab
	t *testing.T
}

func startSystem(t *testing.T) system {
	t.Helper()
	l := must(lab.Start(lab.Options{Dir: t.TempDir()}))
	t.Cleanup(func() { wiretest.OK(t, l.Close()) })
	return system{l, t}
}

func (s system) config(name string) *config.Config {
	cfg := must(config.Load(s.ConfigPath(name)))
	cfg.Audio.Input, cfg.Audio.Output = "tone", "none"
	wiretest.OK(s.t, cfg.Set("audio.codecs", "PCMU"))
	return cfg
}

// ring holds the keys that the KMS has issued to a user.
func (s system) ring(name string) *keys.Ring {
	ring := keys.NewRing(id(name), 0)
	return must(ring, ring.LoadFiles(s.config(name).Security.KeyFiles...))
}

// user is a running client, and the packets that it has sent and received.
type user struct {
	*client.Client
	t       *testing.T
	console *script.Console
	mu      sync.Mutex
	packets []client.Packet
}

func (s system) start(cfg *config.Config) *user {
	s.t.Helper()
	u := &user{t: s.t}
	u.Client = must(client.New(cfg, client.Options{Tap: u.tap}))
	u.console = script.NewConsole(u.Client)
	s.t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		wiretest.OK(s.t, u.Close(ctx))
	})
	wiretest.OK(s.t, u.Start(s.t.Context()))
	return u
}

func (u *user) tap(p client.Packet) {
	p.Data, p.Clear = slices.Clone(p.Data), slices.Clone(p.Clear)
	u.mu.Lock()
	defer u.mu.Unlock()
	u.packets = append(u.packets, p)
}

func (u *user) tapped(fits func(client.Packet) bool) []client.Packet {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(u.packets), func(p client.Packet) bool { return !fits(p) })
}

// do executes lines of the command language.
func (u *user) do(lines ...string) {
	u.t.Helper()
	for _, line := range lines {
		if strings.HasPrefix(line, "expect") && !strings.HasPrefix(line, "expect no") {
			line += fmt.Sprint(" within ", patience)
		}
		if err := u.console.Exec(u.t.Context(), line); err != nil {
			u.t.Fatalf("%s: %s: %v", u.Config().User.MCPTTID, line, err)
		}
	}
}

// eventually waits for what no event announces.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for retry, end := time.Tick(2*time.Millisecond), time.Now().Add(patience); !holds(); <-retry {
		if time.Now().After(end) {
			t.Fatalf("it never happened that %s", what)
		}
	}
}

// meddler stands between one client and the lab, and edits what the client gets.
type meddler struct {
	mu   sync.Mutex
	edit func(message string) string
}

// meddle makes the configuration lead through a meddler, by TCP.
func (s system) meddle(cfg *config.Config) *meddler {
	m, listener := new(meddler), must(net.Listen("tcp", "127.0.0.1:0"))
	s.t.Cleanup(func() { listener.Close() })
	wiretest.OK(s.t, cfg.Set("sip.proxy", "tcp://"+listener.Addr().String()))
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far := must(net.Dial("tcp", s.Addr().String()))
			go new(meddler).pass(far, near)
			go m.pass(near, far)
		}
	}()
	return m
}

func (m *meddler) set(edit func(message string) string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.edit = edit
}

func (m *meddler) pass(to, from net.Conn) {
	defer to.Close()
	var stream []byte
	for buffer := make([]byte, 1<<16); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		var message []byte
		for message, stream = siptext.Cut(append(stream, buffer[:n]...)); message != nil; message, stream = siptext.Cut(stream) {
			_, _ = to.Write([]byte(m.apply(string(message)))) // the next read fails too
		}
	}
}

var contentLength = regexp.MustCompile(`Content-Length: \d+`)

func (m *meddler) apply(message string) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.edit == nil {
		return message
	}
	head, content, _ := strings.Cut(m.edit(message), "\r\n\r\n")
	return contentLength.ReplaceAllString(head, fmt.Sprint("Content-Length: ", len(content))) + "\r\n\r\n" + content
}
