package protect

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"testing"
)

func unhex(s string) []byte { return must(hex.DecodeString(strings.ReplaceAll(s, " ", ""))) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func key(n byte) Key {
	return Key{bytes.Repeat([]byte{n}, keySize), bytes.Repeat([]byte{^n}, saltSize)}
}

func private(send, receive byte) Config {
	return Config{MKI: unhex("1a3f09c2"), Send: key(send), Receive: key(receive)}
}

func start(config Config) *Context { return must(New(config, new(Ledger), nil)) }

func packet(ssrc uint32, sequence uint16) []byte {
	p := binary.BigEndian.AppendUint16([]byte{0x80, 97}, sequence)
	return append(binary.BigEndian.AppendUint32(append(p, 0, 0, 1, 64), ssrc), "speech"...)
}

func seal(c *Context, ssrc uint32, sequence uint16) []byte {
	return must(c.Seal(nil, packet(ssrc, sequence)))
}

func wantOpen(t *testing.T, what string, c *Context, sealed []byte, want bool) {
	t.Helper()
	if plain, ok := c.Open(nil, sealed); ok != want || ok && string(plain[headerSize:]) != "speech" {
		t.Fatalf("%s: opened %v as %x, want %v", what, ok, plain, want)
	}
}

// The numbers are those that libsrtp publishes for AEAD_AES_128_GCM. Unlike the
// examples of RFC 7714 they start from a master key. The MKI, which is not
// authenticated, follows the tag or the index (RFC 7714 8.2 and 9.2).
func TestPublishedVectors(t *testing.T) {
	master, mki := Key{unhex("000102030405060708090a0b0c0d0e0f"), unhex("a0a1a2a3a4a5a6a7a8a9aaab")}, "1a3f09c2"
	config, payload := Config{MKI: unhex(mki), Send: master, Receive: master}, strings.Repeat("ab", 16)

	plain := unhex("800f1234 decafbad cafebabe" + payload)
	want := unhex("800f1234 decafbad cafebabe c5002ede04cfdd2eb91159e0880aa06e d2976826f796b201df3131a127e8a392" + mki)
	if got := must(start(config).Seal(nil, plain)); !bytes.Equal(got, want) {
		t.Errorf("SRTP: sealed %x, want %x", got, want)
	}
	if got, _ := start(config).Open(nil, want); !bytes.Equal(got, plain) {
		t.Errorf("SRTP: opened %x, want %x", got, plain)
	}

	plain = unhex("81c8000b cafebabe" + payload)
	want = unhex("81c8000b cafebabe c98b8b5df0392a55852b6c21ac8e7025 c52c6fbea2b3b446ea31123ba88ce61e 80000001" + mki)
	if got := must(start(config).SealRTCP(plain)); !bytes.Equal(got, want) {
		t.Errorf("SRTCP: sealed %x, want %x", got, want)
	}
	if got, _ := start(config).OpenRTCP(nil, want); !bytes.Equal(got, plain) {
		t.Errorf("SRTCP: opened %x, want %x", got, plain)
	}
}

func TestOnlyFreshAuthenticPacketsOpen(t *testing.T) {
	alice, bob := start(private(1, 2)), start(private(2, 1))
	first, second := seal(alice, 7, 100), seal(alice, 7, 101)
	for i := range first {
		forged := slices.Clone(first)
		forged[i] ^= 1
		wantOpen(t, "altered", bob, forged, false)
		wantOpen(t, "cut short", bob, first[:i], false)
	}
	wantOpen(t, "clear", bob, packet(7, 100), false)
	wantOpen(t, "another key", bob, seal(start(private(3, 2)), 7, 100), false)
	wantOpen(t, "reflected", alice, first, false)
	wantOpen(t, "early", bob, second, true)
	wantOpen(t, "overtaken", bob, first, true)
	wantOpen(t, "replayed", bob, first, false)
	wantOpen(t, "replayed with a rollover counter", bob, append(first, 0, 0, 0, 0), false)

	wantOpen(t, "replayed after a re-INVITE", must(New(private(2, 1), new(Ledger), bob)), first, false)
	wantOpen(t, "after a change of key", must(New(private(2, 3), new(Ledger), bob)), seal(alice, 7, 102), false)
}

func TestPeerMaySendItsRolloverCounter(t *testing.T) {
	alice, bob := start(private(1, 2)), start(private(2, 1))
	first := seal(alice, 7, 65535)
	wantOpen(t, "counter 0", bob, append(first, 0, 0, 0, 0), true)
	wantOpen(t, "counter 1", bob, append(seal(alice, 7, 0), 0, 0, 0, 1), true)
	wantOpen(t, "replayed without it", bob, first, false)
}

func TestLongCallSurvivesWrapsAndReinvites(t *testing.T) {
	var ledger Ledger
	alice, bob := must(New(private(1, 2), &ledger, nil)), start(private(2, 1))
	for i := range 140_000 {
		if i%50_000 == 0 {
			alice, bob = must(New(private(1, 2), &ledger, alice)), must(New(private(2, 1), new(Ledger), bob))
		}
		if sealed := seal(alice, 7, uint16(60_000+i)); i%1000 == 0 {
			wantOpen(t, "one packet in a thousand", bob, sealed, true)
		}
	}
}

func TestIndexIsNeverUsedTwice(t *testing.T) {
	var ledger Ledger
	bob := start(private(2, 1))
	for range 3 {
		alice := must(New(private(1, 2), &ledger, nil))
		wantOpen(t, "the same sequence number in a new call", bob, seal(alice, 7, 100), true)
		if _, ok := bob.OpenRTCP(nil, must(alice.SealRTCP(unhex("80c90001 00000007")))); !ok {
			t.Fatal("the SRTCP index was used again")
		}
	}
}

func TestSwappableKeys(t *testing.T) {
	config := private(1, 2)
	wantOpen(t, "not swappable", start(config), seal(start(config), 8, 1), false)
	config.Swappable = true

	alice, contrary := start(config), start(private(1, 2))
	wantOpen(t, "reflected", alice, seal(alice, 7, 1), false)
	wantOpen(t, "the peer has taken our key", alice, seal(contrary, 8, 1), true)
	alice = must(New(config, new(Ledger), alice))
	wantOpen(t, "we have moved to the other", contrary, seal(alice, 7, 2), true)

	alice = start(config)
	wantOpen(t, "the peer agrees", alice, seal(start(private(2, 1)), 8, 1), true)
	wantOpen(t, "too late to swap", alice, seal(contrary, 8, 2), false)
}

func TestRTCPIsGuardedLikeSpeech(t *testing.T) {
	config := private(1, 1)
	config.SkipRTCP = 1 << 30
	client, server := start(config), start(config)
	sealed := must(client.SealRTCP(unhex("80c90001 00000007")))
	if index := sealed[len(sealed)-8:][:4]; !bytes.Equal(index, unhex("c0000001")) {
		t.Errorf("the E bit and index are %x", index)
	}
	opens := func(c *Context, p []byte) bool { _, ok := c.OpenRTCP(nil, p); return ok }
	for i := range sealed {
		forged := slices.Clone(sealed)
		forged[i] ^= 0x80
		if opens(server, forged) || opens(server, sealed[:i]) {
			t.Errorf("it opens when altered or cut at octet %d", i)
		}
	}
	if reflected, fresh, replayed := opens(client, sealed), opens(server, sealed), opens(server, sealed); reflected || !fresh || replayed {
		t.Errorf("opened: reflected %v, fresh %v, replayed %v", reflected, fresh, replayed)
	}
}

func TestBadKeysAreRefused(t *testing.T) {
	for _, config := range []Config{
		{Send: key(1)},
		{Send: Key{key(1).Key, make([]byte, 14)}, Receive: key(2)},
		{Send: key(1), Talker: knowing(1)},
	} {
		if _, err := New(config, new(Ledger), nil); err == nil {
			t.Errorf("%+v is accepted", config)
		}
	}
}
