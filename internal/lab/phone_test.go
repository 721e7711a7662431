package lab

import (
	"bytes"
	"net"
	"net/netip"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/floorcrypt"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pocsettings"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/sdp"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// patience only bounds a test that has gone wrong.
const patience = 20 * time.Second

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func next[T any](t testing.TB, c <-chan T) T {
	t.Helper()
	select {
	case value := <-c:
		return value
	case <-time.After(patience):
		t.Fatalf("no %T came", *new(T))
		panic("unreachable")
	}
}

func startLab(t testing.TB, opts Options) *Lab {
	t.Helper()
	opts.Dir = t.TempDir()
	l := must(Start(opts))
	t.Cleanup(func() { l.Close() })
	return l
}

// settle waits for the lab's counts, which trail the last message of a call.
func settle(t testing.TB, l *Lab, want Stats) {
	t.Helper()
	for deadline := time.Now().Add(patience); l.Stats() != want; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the lab holds %+v, want %+v", l.Stats(), want)
		}
	}
}

// phone is a bare SIP endpoint with media sockets, which a test works step by step.
type phone struct {
	t        testing.TB
	cfg      *config.Config
	loop     *sipua.Loop
	ua       *sipua.Endpoint
	flow     sipua.Flow
	requests chan *sipua.Incoming // all that it gets, BYE and CANCEL too
	lost     chan sipua.Flow

	speech, control *net.UDPConn
	far             sdp.Description     // the lab's last
	crypt           *floorcrypt.Context // nil for floor control in clear
}

// connect returns a phone that has not registered. A password overrides the user's own.
func connect(t testing.TB, l *Lab, name string, password ...string) *phone {
	loopback := netip.MustParseAddrPort("127.0.0.1:0")
	p := &phone{
		t: t, cfg: must(config.Load(l.ConfigPath(name))), loop: sipua.NewLoop(),
		flow: sipua.Flow{Remote: l.Addr()}, requests: make(chan *sipua.Incoming, 64), lost: make(chan sipua.Flow, 4),
		speech:  must(net.ListenUDP("udp", net.UDPAddrFromAddrPort(loopback))),
		control: must(net.ListenUDP("udp", net.UDPAddrFromAddrPort(loopback))),
	}
	p.ua = must(sipua.Listen(p.loop, sipua.Options{
		Addr: loopback, Username: name, Password: append(password, p.cfg.SIP.Password.Reveal())[0],
		Allow: []string{"INFO", "MESSAGE", "NOTIFY"}, OnRequest: p.receive, OnFlowLost: func(f sipua.Flow, _ error) { p.lost <- f },
	}))
	t.Cleanup(func() {
		p.ua.Close()
		p.loop.Close()
		p.speech.Close()
		p.control.Close()
	})
	return p
}

func logOn(t testing.TB, l *Lab, name string, mode pocsettings.AnswerMode) *phone {
	t.Helper()
	p := connect(t, l, name)
	p.want(p.register("600"), 200)
	p.want(p.publish(p.settings(p.cfg.User.AccessToken.Reveal(), mode)), 200)
	return p
}

func (p *phone) receive(in *sipua.Incoming) {
	in.OnCancel = func(by *sipua.Incoming) { p.requests <- by }
	if in.Method == "INFO" || in.Method == "MESSAGE" {
		in.Respond(200, sipua.Message{})
	}
	p.requests <- in
}

func (p *phone) handler() sipua.DialogHandler {
	return sipua.DialogHandler{
		Request: p.receive,
		Offer:   func() body.Part { return p.sdp().Part() },
		Ended:   func(bye *sipua.Incoming, _ error) { p.requests <- bye },
	}
}

func (p *phone) contact() sipua.Message {
	return sipua.Message{}.With("Contact", "<"+p.ua.URI("phone", p.flow)+">")
}

func (p *phone) send(r sipua.Request) *sipua.Response {
	p.t.Helper()
	done := make(chan *sipua.Response, 1)
	r.From = p.cfg.User.MCPTTID
	p.loop.Do(func() { p.ua.Send(p.flow, r, func(r *sipua.Response) { done <- r }) })
	return next(p.t, done)
}

func (p *phone) register(expires string) *sipua.Response {
	return p.send(sipua.Request{Method: "REGISTER", URI: "sip:" + account.Domain, To: p.cfg.User.MCPTTID, Message: p.contact().With("Expires", expires)})
}

func (p *phone) settings(token string, mode pocsettings.AnswerMode) sipua.Message {
	return sipua.Message{}.With("Event", "poc-settings").
		WithBody(mcpttinfo.Info{AccessToken: token}.Part(), pocsettings.Settings{AnswerMode: mode}.Part())
}

func (p *phone) publish(m sipua.Message) *sipua.Response {
	return p.send(sipua.Request{Method: "PUBLISH", URI: p.cfg.SIP.ParticipatingPSI, Message: m})
}

// want checks a response's status and its MCPTT warning, or that it has none.
func (p *phone) want(r *sipua.Response, status int, code ...int) *sipua.Response {
	p.t.Helper()
	warnings := warning.Parse(r.Lines("Warning")...)
	if r.Status != status || len(warnings) != len(code) || len(code) > 0 && warnings[0].Code != code[0] {
		p.t.Fatalf("got %s %v, want %d %v", r, r.Lines("Warning"), status, code)
	}
	return r
}

func (p *phone) sdp() sdp.Description {
	return sdp.Description{
		Speech: sdp.Speech{Addr: p.speech.LocalAddr().(*net.UDPAddr).AddrPort(), Formats: []sdp.Format{sdp.NewFormat(sdp.PCMU)}},
		Floor:  &sdp.Floor{Addr: p.control.LocalAddr().(*net.UDPAddr).AddrPort(), Queueing: true},
	}
}

func (p *phone) learn(m sipua.Message) {
	if d, found, _ := sdp.From(m.Body); found {
		p.far = d
	}
}

// calling is the content of an INVITE for a call.
func calling(offer sdp.Description, info mcpttinfo.Info, names ...string) sipua.Message {
	var list reslist.List
	for _, name := range names {
		list = append(list, reslist.Entry{URI: account.URI(name)})
	}
	return sipua.Message{}.WithBody(offer.Part(), info.Part(), list.Part())
}

// attempt is an INVITE or re-INVITE of a phone.
type attempt struct {
	*phone
	progress, final chan *sipua.Response
	dialog          *sipua.Dialog
}

func (p *phone) attempt(send func(sipua.InviteHandler)) *attempt {
	a := &attempt{phone: p, progress: make(chan *sipua.Response, 16), final: make(chan *sipua.Response, 1)}
	p.loop.Do(func() {
		send(sipua.InviteHandler{
			Progress: func(r *sipua.Response) { a.progress <- r },
			Done: func(r *sipua.Response, d *sipua.Dialog) {
				if a.dialog = d; d != nil {
					d.Handler = p.handler()
				}
				a.final <- r
			},
		})
	})
	return a
}

func (p *phone) invite(psi string, m sipua.Message) *attempt {
	m.Headers = append(p.contact().Headers, m.Headers...)
	return p.attempt(func(h sipua.InviteHandler) {
		p.ua.Invite(p.flow, sipua.Request{URI: psi, From: p.cfg.User.MCPTTID, Message: m}, h)
	})
}

func (p *phone) call(m sipua.Message) *attempt { return p.invite(p.cfg.SIP.ParticipatingPSI, m) }

func (a *attempt) reinvite(m sipua.Message) *attempt {
	return a.attempt(func(h sipua.InviteHandler) { a.dialog.Reinvite(m, h) })
}

func (a *attempt) ends(status int, code ...int) *sipua.Response {
	a.t.Helper()
	r := a.want(next(a.t, a.final), status, code...)
	a.learn(r.Message)
	return r
}

func (a *attempt) hangUp(m sipua.Message) { a.loop.Do(func() { a.dialog.Bye(m, nil) }) }

func (p *phone) expect(method string) *sipua.Incoming {
	p.t.Helper()
	in := next(p.t, p.requests)
	if in.Method != method {
		p.t.Fatalf("%s got %s, want %s", p.cfg.User.MCPTTID, in.Method, method)
	}
	p.learn(in.Message)
	return in
}

func (p *phone) respond(in *sipua.Incoming, status int) {
	p.loop.Do(func() { in.Respond(status, p.contact()) })
}

func (p *phone) accept(in *sipua.Incoming, answer sdp.Description) {
	p.loop.Do(func() {
		if !in.Answered() {
			in.Accept(p.contact().WithBody(answer.Part()), p.handler())
		}
	})
}

func infoOf(m sipua.Message) mcpttinfo.Info {
	info, _, _ := mcpttinfo.From(m.Body)
	return info
}

func (p *phone) read(conn *net.UDPConn) []byte {
	p.t.Helper()
	buffer := make([]byte, 2048)
	_ = conn.SetReadDeadline(time.Now().Add(patience))
	n, err := conn.Read(buffer)
	if err != nil {
		p.t.Fatal(err)
	}
	return bytes.Clone(buffer[:n])
}

func (p *phone) nextControl() floor.Message {
	p.t.Helper()
	datagram := p.read(p.control)
	if p.crypt != nil {
		datagram = must(p.crypt.Unprotect(datagram))
	}
	return must(floor.Parse(datagram))[0]
}

// await skips control messages up to the next of that kind.
func (p *phone) await(kind floor.Kind) floor.Message {
	p.t.Helper()
	for {
		if m := p.nextControl(); m.Kind == kind {
			return m
		}
	}
}

func (p *phone) signal(m floor.Message) {
	datagram := m.Marshal()
	if p.crypt != nil {
		datagram = must(p.crypt.Protect(datagram))
	}
	must(p.control.WriteToUDPAddrPort(datagram, p.far.Floor.Addr))
}
