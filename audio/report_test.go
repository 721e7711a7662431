package audio

import (
	"slices"
	"testing"
	"time"
)

func withReports(s *Session) { s.RTCP = s.Remote }

func reportsIn(s *socket) [][]byte {
	return slices.DeleteFunc(s.packets(), func(p []byte) bool { return !isRTCP(p) })
}

func TestFarEndReportsLossJitterAndRoundTrip(t *testing.T) {
	for name, c := range map[string]struct {
		change func(s *Session, user byte)
		size   int // of a receiver report with no block
	}{
		"clear":   {func(s *Session, _ byte) { s.Protection = nil }, 48},
		"private": {func(*Session, byte) {}, 48 + 24},
		"group": {func(s *Session, user byte) {
			s.Protection, s.RTCPProtection = groupKeys(1, user), privateKeys(9, 9)
		}, 48 + 24},
	} {
		t.Run(name, func(t *testing.T) {
			inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
				alice.configure(t, func(s *Session) { c.change(s, 1); withReports(s) })
				bob.configure(t, func(s *Session) { c.change(s, 2); withReports(s) })
				n := 0
				bob.socket.wire(alice.socket, func([]byte) time.Duration { return 12 * time.Millisecond })
				alice.socket.wire(bob.socket, func(data []byte) time.Duration {
					if isRTCP(data) {
						return 30 * time.Millisecond
					} else if n++; n%11 == 0 {
						return -1
					}
					return time.Duration(30+n%11%2*6) * time.Millisecond
				})
				alice.Talk(nil, 0x33333333, nil)
				pass(20 * time.Second)

				far := alice.Stats().Far
				if far.Count < 2 || far.Lost < 55 || far.Lost > 91 || far.Loss < 0.07 || far.Loss > 0.1 ||
					(far.Jitter-6*time.Millisecond).Abs() > 250*time.Microsecond || far.RoundTrip.Round(time.Millisecond) != 42*time.Millisecond {
					t.Errorf("one packet in 11 lost, 6 ms of jitter and 42 ms there and back: %+v", far)
				}
				if size := len(reportsIn(alice.socket)[0]) - 20; size != c.size || bob.Stats().Far != (Report{}) {
					t.Errorf("a report has %d octets besides the sender's part; the listener has %+v", size, bob.Stats().Far)
				}

				alice.Suspend()
				sent := len(alice.socket.packets())
				if pass(time.Minute); len(alice.socket.packets()) != sent || alice.Stats() != (Stats{}) {
					t.Errorf("reports go on after the call: %+v", alice.Stats())
				}
			})
		})
	}
}

func TestReportsOnTheirOwnSocket(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		ours, theirs := newSocket("127.0.0.1:4001"), newSocket("127.0.0.2:4001")
		ours.wire(theirs, promptly)
		theirs.wire(ours, promptly)
		alice.AddRTCPConn(ours)
		bob.AddRTCPConn(theirs)
		alice.configure(t, func(s *Session) { s.RTCP = theirs.addr })
		bob.configure(t, func(s *Session) { s.RTCP = ours.addr })
		alice.say(babble(1)[:3200]) // over before the first report
		pass(16 * time.Second)
		if far := alice.Stats().Far; far.RoundTrip.Round(time.Millisecond) != 2*time.Millisecond || len(reportsIn(alice.socket)) > 0 {
			t.Errorf("%+v; %d reports among the speech", far, len(reportsIn(alice.socket)))
		}
		check(t, alice.Close())
		<-ours.closed
	})
}

func TestReportsAreOffUnlessAskedFor(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		bob.configure(t, withReports)
		alice.say(babble(1)[:320])
		if pass(time.Minute); alice.Stats() != (Stats{Sent: 1}) || len(reportsIn(alice.socket)) > 0 || len(reportsIn(bob.socket)) < 8 {
			t.Errorf("%+v; %d and %d reports", alice.Stats(), len(reportsIn(alice.socket)), len(reportsIn(bob.socket)))
		}
	})
}

func TestClearReportIsRefusedInAProtectedCall(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		alice.configure(t, withReports)
		alice.Talk(Samples(make([]int16, 320)), 7, nil)
		pass(time.Second)
		report := slices.Concat([]byte{0x81, 201, 0, 7, 0, 0, 0, 8, 0, 0, 0, 7}, make([]byte, 20))
		alice.socket.in <- datagram{report, bob.socket.addr}
		pass(0)
		alice.configure(t, goClear)
		alice.socket.in <- datagram{report, bob.socket.addr}
		if pass(0); alice.Stats() != (Stats{Sent: 1, Rejected: 1, Far: Report{Count: 1}}) {
			t.Errorf("once protected and once not: %+v", alice.Stats())
		}
	})
}
