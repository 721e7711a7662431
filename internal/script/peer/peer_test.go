package peer

import (
	"io/fs"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
)

// rig is a peer whose client is played by the test.
type rig struct {
	*Peer
	t      *testing.T
	events chan client.Event

	mu       sync.Mutex
	answered []time.Time
	said     [][]int16
	called   []string
	hungUp   []client.CallID
}

func (r *rig) Call(request client.CallRequest) (client.CallID, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.called = append(r.called, request.Targets...)
	return 1, nil
}

func (r *rig) Answer(client.CallID) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answered = append(r.answered, time.Now())
	return nil
}

func (r *rig) Hangup(id client.CallID) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hungUp = append(r.hungUp, id)
	return nil
}

func (r *rig) Press(_ client.CallID, source audio.Source) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	samples := make([]int16, 60*audio.SampleRate)
	n, _ := source.Read(samples)
	r.said = append(r.said, samples[:n])
	return nil
}

func withPeer(t *testing.T, name string, test func(*rig)) {
	t.Helper()
	cast, err := Cast()
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		r := &rig{Peer: cast[slices.IndexFunc(cast, func(p *Peer) bool { return p.Name == name })], t: t, events: make(chan client.Event)}
		go r.Serve(r, r.events)
		defer close(r.events)
		test(r)
	})
}

// hear gives the peer sound of one level in real time, and returns it.
func (r *rig) hear(level int16, length time.Duration) []int16 {
	const frame = 20 * time.Millisecond
	var all []int16
	for range length / frame {
		samples := slices.Repeat([]int16{level}, audio.SampleRate/50)
		_ = r.Ear().Write(samples)
		all = append(all, samples...)
		time.Sleep(frame)
	}
	return all
}

// spoken returns what the peer has said since it was last asked.
func (r *rig) spoken() [][]int16 {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	said := r.said
	r.said = nil
	return said
}

func (r *rig) wantSaid(when string, want ...[]int16) {
	r.t.Helper()
	if said := r.spoken(); !slices.EqualFunc(said, want, slices.Equal) {
		r.t.Errorf("%s: %s spoke %d times, want %d, or said something else", when, r.Name, len(said), len(want))
	}
}

func (r *rig) answers() []time.Time {
	time.Sleep(time.Minute)
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.answered
}

func TestPeersAnswerInTurn(t *testing.T) {
	for name, want := range map[string]time.Duration{"bob": 0, "echo": 0, "carol": 1500 * time.Millisecond, "dave": 3 * time.Second} {
		withPeer(t, name, func(r *rig) {
			due := time.Now().Add(want)
			r.events <- client.CallIncoming{CallInfo: client.CallInfo{Call: 1}}
			if got := r.answers(); !slices.EqualFunc(got, []time.Time{due}, time.Time.Equal) {
				r.t.Errorf("%s answered at %v, want %v", name, got, due)
			}
		})
	}
}

func TestCancelledCallIsNotAnswered(t *testing.T) {
	withPeer(t, "dave", func(r *rig) {
		r.events <- client.CallIncoming{CallInfo: client.CallInfo{Call: 1}}
		r.events <- client.CallEnded{Call: 1}
		if got := r.answers(); len(got) > 0 {
			r.t.Errorf("answered at %v", got)
		}
	})
}

func TestConversationWithFloorControl(t *testing.T) {
	withPeer(t, "bob", func(r *rig) {
		call := client.CallInfo{Call: 1, Floor: true}
		r.events <- client.CallEstablished{CallInfo: call}
		r.wantSaid("at the start", r.voice.greeting)
		r.hear(5000, time.Second)
		r.hear(0, 3*time.Second)
		r.events <- client.CallEnded{Call: 2} // another caller was refused
		r.wantSaid("while the talker pauses")
		r.events <- client.SpeechEnded{Call: 1}
		r.wantSaid("after the burst", r.voice.reply)
		call.Emergency = true
		r.events <- client.CallUpdated{CallInfo: call}
		r.events <- client.CallUpdated{CallInfo: call}
		r.wantSaid("after an upgrade", r.voice.emergency)
		r.events <- client.CallEnded{Call: 1}
		r.events <- client.SpeechEnded{Call: 1}
		r.wantSaid("after the call")
	})
}

func TestConversationWithoutFloorControl(t *testing.T) {
	withPeer(t, "bob", func(r *rig) {
		r.events <- client.CallEstablished{CallInfo: client.CallInfo{Call: 1}}
		r.hear(5000, duration(len(r.voice.greeting)))
		r.hear(200, 10*time.Second)
		r.wantSaid("after its own echo and background noise", r.voice.greeting)
		r.hear(5000, time.Second)
		r.wantSaid("while the talker goes on")
		r.hear(200, time.Second)
		r.wantSaid("at the pause", r.voice.reply)
		r.hear(0, 3*time.Second)
		r.hear(5000, longestTurn+time.Second)
		r.wantSaid("to a steady tone", r.voice.reply)
	})
}

func TestEchoPlaysBack(t *testing.T) {
	withPeer(t, "echo", func(r *rig) {
		r.events <- client.CallEstablished{CallInfo: client.CallInfo{Call: 1, Floor: true}}
		r.hear(0, time.Second)
		speech := slices.Concat(r.hear(300, time.Second), r.hear(-7000, time.Second))
		r.events <- client.SpeechEnded{Call: 1}
		r.wantSaid("after a burst", speech)

		speech = r.hear(2000, memory+5*time.Second)
		r.events <- client.SpeechEnded{Call: 1}
		r.wantSaid("after a long burst", speech[:memory/time.Second*audio.SampleRate])

		r.events <- client.CallEstablished{CallInfo: client.CallInfo{Call: 2}}
		speech = r.hear(4000, time.Second)
		time.Sleep(time.Second)
		r.wantSaid("without floor control", speech)
	})
}

func TestClipsAreSmallAndAudible(t *testing.T) {
	files, err := fs.Glob(clips, "clips/*")
	if err != nil {
		t.Fatal(err)
	}
	size := 0
	for _, file := range files {
		data, _ := clips.ReadFile(file)
		size += len(data)
	}
	if size == 0 || size > 500_000 {
		t.Errorf("the clips take %d bytes, want at most 500,000", size)
	}
	for _, name := range []string{"bob", "carol", "dave"} {
		v, err := loadVoice(name)
		if err != nil || !exceeds(v.greeting, loud) || !exceeds(v.reply, loud) || !exceeds(v.emergency, loud) {
			t.Errorf("a clip of %s is missing or quiet: %v", name, err)
		}
	}
}

func TestInAGroupOnlyTheCallerGetsReplies(t *testing.T) {
	withPeer(t, "bob", func(r *rig) {
		call := client.CallInfo{Call: 1, Floor: true, Group: "fire-1"}
		r.events <- client.CallIncoming{CallInfo: call, From: "alice"}
		r.events <- client.CallEstablished{CallInfo: call}
		r.events <- client.SpeechEnded{Call: 1, From: "carol"}
		r.wantSaid("after another peer", r.voice.greeting)
		r.events <- client.SpeechEnded{Call: 1, From: "alice"}
		r.wantSaid("after the caller", r.voice.reply)
	})
}

func (r *rig) CallGroup(client.GroupRequest) (client.CallID, error) { return 1, nil }

func TestCrewTalksInTurnToAnAudience(t *testing.T) {
	crews, err := Crews()
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		m := crews[slices.IndexFunc(crews, func(m *CrewMember) bool { return m.leads })]
		r := &rig{Peer: &Peer{Name: m.Name}, t: t, events: make(chan client.Event)}
		go m.Serve(r, r.events)
		defer close(r.events)
		after := func(events ...client.Event) {
			for _, e := range events {
				r.events <- e
			}
			time.Sleep(turnGap + tick)
		}
		after(client.Ready{}, client.GroupParticipants{Users: []string{m.Name, m.partner}})
		r.wantSaid("with no audience")
		after(client.GroupParticipants{Users: []string{"alice", m.Name, m.partner}})
		r.wantSaid("to an audience", m.lines[0])
		after(client.TalkStarted{}, client.FloorIdle{})
		r.wantSaid("in its partner's turn")
		after(client.FloorTaken{By: m.partner}, client.FloorIdle{}, client.FloorTaken{By: "alice"})
		r.wantSaid("while the audience talks")
		after(client.FloorIdle{})
		r.wantSaid("in its turn", m.lines[1])
	})
}

func TestOnlyACallBetweenPeersEndsByItself(t *testing.T) {
	withPeer(t, "bob", func(r *rig) {
		for i, other := range []string{"alice", "carol"} {
			r.events <- client.CallEstablished{CallInfo: client.CallInfo{Call: client.CallID(i + 1), Floor: true}, Peer: other}
			time.Sleep(time.Minute)
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		if !slices.Equal(r.hungUp, []client.CallID{2}) {
			r.t.Errorf("bob hung up the calls %v, want only that with carol", r.hungUp)
		}
	})
}
