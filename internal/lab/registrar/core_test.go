package registrar

import (
	"net/netip"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
)

type departures int

func (*departures) Moved(*account.Account, sipua.Flow) {}
func (d *departures) Gone(*account.Account)            { *d++ }

func TestBehindACore(t *testing.T) {
	loop := sipua.NewLoop()
	t.Cleanup(loop.Close)
	listen := func(opts sipua.Options) *sipua.Endpoint {
		opts.Addr, opts.Allow = netip.MustParseAddrPort("127.0.0.1:0"), []string{"REGISTER", "MESSAGE"}
		e, err := sipua.Listen(loop, opts)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(e.Close)
		return e
	}
	alice := &account.Account{Name: "alice", ID: account.URI("alice")}
	core, stranger, gone := listen(sipua.Options{}), listen(sipua.Options{}), new(departures)
	r := New(loop, account.Directory{"alice": alice}, time.Hour)
	r.Core, r.Observer = core.Addr(), gone
	lab := listen(sipua.Options{Admit: r.Admit, OnRequest: func(in *sipua.Incoming) {
		if in.Method == "REGISTER" {
			r.Register(in)
		} else if r.Identify(in) == alice {
			in.Respond(200, sipua.Message{})
		}
	}})

	var none sipua.Message
	asserted := none.With("P-Asserted-Identity", "<tel:+1>, <"+alice.ID+">")
	enclosing := func(callID string) sipua.Message {
		info := mcpttinfo.Info{AccessToken: "token " + callID}.Part()
		own := "REGISTER sip:h SIP/2.0\r\nCall-ID: " + callID + "\r\nContent-Type: " + info.Type + "\r\n\r\n" + string(info.Data)
		return none.With("Expires", "600").WithBody(body.Part{Type: "message/sip", Data: []byte(own)})
	}
	for _, step := range []struct {
		what   string
		from   *sipua.Endpoint
		method string
		m      sipua.Message
		status int
		token  string
		gone   departures
	}{
		{"an asserted user", core, "MESSAGE", asserted, 200, "", 0},
		{"From alone", core, "MESSAGE", none, 403, "", 0},
		{"a stranger's assertion", stranger, "MESSAGE", asserted, 403, "", 0},
		{"a stranger's REGISTER", stranger, "REGISTER", enclosing("1"), 403, "", 0},
		{"registration", core, "REGISTER", enclosing("1"), 200, "token 1", 0},
		{"a refresh", core, "REGISTER", enclosing("1"), 200, "token 1", 0},
		{"another client", core, "REGISTER", enclosing("2"), 200, "token 2", 1},
		{"de-registration", core, "REGISTER", none.With("Expires", "0"), 200, "", 2},
	} {
		done := make(chan struct{})
		loop.Do(func() {
			request := sipua.Request{Method: step.method, URI: alice.ID, From: alice.ID, Message: step.m}
			step.from.Send(sipua.Flow{Remote: lab.Addr()}, request, func(response *sipua.Response) {
				if response.Status != step.status || r.Token(alice) != step.token || *gone != step.gone {
					t.Errorf("%s: %s, token %q, %d departures", step.what, response, r.Token(alice), *gone)
				}
				close(done)
			})
		})
		<-done
	}
}
