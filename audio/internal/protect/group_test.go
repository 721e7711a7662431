package protect

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// In these tests an MKI's fourth octet is the group key and its last the talker.
func member(gmk, talker byte, known ...byte) Config {
	mki := []byte{0, 0, 0, gmk, 0, 0, 0, talker}
	return Config{MKI: mki, Send: derive(mki), Talker: knowing(known...)}
}

func derive(mki []byte) Key { return Key{slices.Repeat(mki, 2), make([]byte, saltSize)} }

func knowing(gmks ...byte) func([]byte) (Key, bool) {
	return func(mki []byte) (Key, bool) { return derive(mki), slices.Contains(gmks, mki[3]) }
}

func TestGroupPacketLayout(t *testing.T) {
	master := Key{unhex("000102030405060708090a0b0c0d0e0f"), unhex("101112131415161718191a1b")}
	config := Config{MKI: unhex("0df9bc3906a12aea"), Send: master, Talker: func([]byte) (Key, bool) { return master, true }}
	plain := unhex("806000010000014012345678 aabbccdd")
	want := unhex("806000010000014012345678 f7c30f5b 1414c8947037078f27591f9a924bb6ff 0df9bc3906a12aea 00000007")

	talker := start(config)
	talker.ledger.take(account{ssrc: 0x12345678}, 7<<16)
	if got := must(talker.Seal(nil, plain)); !bytes.Equal(got, want) {
		t.Errorf("sealed %x, want %x", got, want)
	}
	if got, _ := start(config).Open(nil, want); !bytes.Equal(got, plain) {
		t.Errorf("opened %x, want %x", got, plain)
	}
}

func TestEachTalkerHasAKey(t *testing.T) {
	alice, bob, carol := start(member(1, 1, 1)), start(member(1, 2, 1)), start(member(1, 3, 1))
	fromAlice := seal(alice, 7, 0)
	for i := range fromAlice {
		forged := slices.Clone(fromAlice)
		forged[i] ^= 2
		wantOpen(t, "altered", carol, forged, false)
		wantOpen(t, "cut short", carol, fromAlice[:i], false)
	}
	if kept := len(carol.group.talkers); kept != 1 {
		t.Errorf("after forgeries, %d keys are kept", kept)
	}
	wantOpen(t, "from alice", carol, fromAlice, true)
	wantOpen(t, "from bob, with the same SSRC", carol, seal(bob, 7, 0), true)
	wantOpen(t, "replayed", carol, fromAlice, false)
	wantOpen(t, "reflected", alice, fromAlice, false)
	wantOpen(t, "another group's", carol, seal(start(member(2, 1)), 7, 0), false)
}

func TestLateEntryAfterTheSequenceNumberHasWrapped(t *testing.T) {
	alice := start(member(1, 1, 1))
	var sealed []byte
	for range 70_000 {
		sealed = seal(alice, 7, 0)
	}
	wantOpen(t, "the first packet after joining", start(member(1, 2, 1)), sealed, true)
}

func TestChangeOfGroupKey(t *testing.T) {
	alice, bob := start(member(1, 1, 1)), start(member(1, 2, 1))
	heard, delayed, tooLate := seal(alice, 7, 0), seal(alice, 7, 0), seal(alice, 7, 0)
	wantOpen(t, "old key", bob, heard, true)

	alice = must(New(member(2, 1, 1, 2), alice.ledger, alice))
	fresh := seal(alice, 7, 0)
	if step := binary.BigEndian.Uint16(fresh[sequenceAt:]) - binary.BigEndian.Uint16(tooLate[sequenceAt:]); step != 1 {
		t.Errorf("the sequence number moved by %d", step)
	}
	wantOpen(t, "reflected under the old key", alice, heard, false)
	wantOpen(t, "new key, not yet known", bob, fresh, false)

	bob = must(New(member(2, 2, 1, 2), bob.ledger, bob))
	wantOpen(t, "new key", bob, fresh, true)
	wantOpen(t, "old key, replayed", bob, heard, false)
	wantOpen(t, "old key, still known", bob, delayed, true)

	bob = must(New(member(2, 2, 2), bob.ledger, bob))
	wantOpen(t, "old key, withdrawn", bob, tooLate, false)
}

func TestRestartedTalkerUsesNoIndexAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bob := start(member(1, 2, 1))
		for range 3 {
			alice := start(member(1, 1, 1))
			for range 100 {
				wantOpen(t, "the same key and SSRC in a new process", bob, seal(alice, 7, 0), true)
				time.Sleep(20 * time.Millisecond)
			}
		}
	})
}

func TestKeysKeptAreBounded(t *testing.T) {
	bob := start(member(1, 2, 1))
	// Keys are dropped at random. With so many, all but our own have had their turn.
	for i := range 6 * maxTalkers {
		config := member(1, 1)
		binary.BigEndian.PutUint16(config.MKI[4:], uint16(i))
		config.Send = derive(config.MKI)
		wantOpen(t, "one talker more", bob, seal(start(config), 7, 0), true)
	}
	if kept := len(bob.group.talkers); kept > maxTalkers {
		t.Errorf("%d keys are kept", kept)
	}
	wantOpen(t, "reflected", bob, seal(bob, 8, 0), false)
}
