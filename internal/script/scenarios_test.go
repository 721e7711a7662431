package script

import (
	"bytes"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/wire"
)

// sideBySide is how many scenarios run at once. They mostly wait, so it is
// more than t.Parallel would allow on a small machine.
const sideBySide = 10

// evidence is what a scenario left behind.
type evidence struct {
	log []Record
	mu  sync.Mutex
	sip map[string][]client.Packet // by user
}

func (e *evidence) tap(user string, p client.Packet) {
	if p.Protocol == wire.SIP {
		p.Data = bytes.Clone(p.Data)
		e.mu.Lock()
		defer e.mu.Unlock()
		e.sip[user] = append(e.sip[user], p)
	}
}

// checkUser checks what must hold in every scenario: each call ends exactly
// once, and no PCK serves two calls.
func (e *evidence) checkUser(t *testing.T, user string) {
	t.Helper()
	ends := map[client.CallID]int{}
	for _, ended := range eventsOf[client.CallEnded](e.log, user) {
		ends[ended.Call]++
	}
	for _, established := range eventsOf[client.CallEstablished](e.log, user) {
		if n := ends[established.Call]; n != 1 {
			t.Errorf("call %d of %s ended %d times", established.Call, user, n)
		}
	}
	keys := map[string]bool{}
	for _, key := range eventsOf[client.KeyEstablished](e.log, user) {
		if keys[key.KeyID] && strings.HasPrefix(key.KeyID, "1") { // the purpose tag of a PCK
			t.Errorf("%s used the key %s twice", user, key.KeyID)
		}
		keys[key.KeyID] = true
	}
}

func TestScenarios(t *testing.T) {
	var running sync.WaitGroup
	places, elements := make(chan struct{}, sideBySide), elementTable()
	for _, scenario := range Scenarios() {
		places <- struct{}{}
		running.Go(func() {
			defer func() { <-places }()
			t.Run(scenario.Name, func(t *testing.T) {
				s := mustParse(t, scenario.Name, scenario.Source, nil)
				e := &evidence{sip: map[string][]client.Packet{}}
				n := &nonces{mkis: map[string]bool{}}
				e.log = play(t, s, Options{MediaKeys: n.key, Tap: func(user string, p client.Packet) {
					e.tap(user, p)
					n.tap(p)
				}}).Log
				n.check(t, e.log)
				e.checkElements(t, elements[s.Name])
				e.checkWire(t, wireClaims()[s.Name])
				for _, user := range s.Users() {
					e.checkUser(t, user)
				}
			})
		})
	}
	running.Wait()
}

func TestCatalogue(t *testing.T) {
	matrix := regexp.MustCompile(`^(private|first-to-answer)-(on-demand|preestablished)-(normal|emergency|alert)-(no-)?floor$`)
	names, inMatrix := map[string]bool{}, 0
	for _, s := range Scenarios() {
		script, err := s.Script()
		if err != nil {
			t.Error(err)
			continue
		}
		if names[s.Name] || script.Summary != s.Summary || !strings.HasSuffix(s.Summary, ".") {
			t.Errorf("%s is listed twice, or its summary %q is not a sentence", s.Name, s.Summary)
		}
		if names[s.Name] = true; matrix.MatchString(s.Name) {
			inMatrix++
		}
	}
	if inMatrix != 24 {
		t.Errorf("the matrix has %d scenarios, want 24", inMatrix)
	}
	for name := range wireClaims() {
		if !names[name] {
			t.Errorf("there are claims about %s, but no such scenario", name)
		}
	}
	_, err := FindScenario("private-decilne")
	wantError(t, err, `did you mean "private-decline"?`)
}
