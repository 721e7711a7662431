package kdf

import (
	"encoding/hex"
	"testing"

	"github.com/mcptt/mcptt/keys/internal/vectors"
)

type derivation struct {
	Key, RAND  vectors.Hex
	CSID       byte        `json:"cs_id"`
	CSBID      vectors.Hex `json:"csb_id"`
	MasterKey  vectors.Hex `json:"master_key"`
	MasterSalt vectors.Hex `json:"master_salt"`
}

type streamwide struct {
	UID []struct {
		URI      string
		KMS      string `json:"kms_uri"`
		Period   uint64 `json:"key_period"`
		Offset   uint64 `json:"key_offset"`
		PeriodNo uint64 `json:"key_period_no"`
		UID      vectors.Hex
	}
	Published []derivation `json:"key_derivation"`
	Computed  []derivation `json:"key_derivation_computed"`
	GUK       []struct {
		URI   string
		GMK   vectors.Hex
		GMKID vectors.Hex `json:"gmk_id"`
		GUKID vectors.Hex `json:"guk_id"`
	} `json:"guk_id"`
	DPCK []struct {
		Key, DPCK vectors.Hex
		ID        vectors.Hex `json:"key_id"`
	}
}

func TestStreamwideDerivations(t *testing.T) {
	s := vectors.Read[streamwide](t, "streamwide.json")
	if min(len(s.UID), len(s.Published), len(s.Computed), len(s.GUK), len(s.DPCK)) == 0 {
		t.Fatal("a kind of vector is missing")
	}
	for _, v := range s.UID {
		vectors.Equal(t, "UID", UID(v.URI, v.KMS, v.Period, v.Offset, v.PeriodNo), v.UID)
	}
	for _, v := range append(s.Published, s.Computed...) {
		key, salt := SRTP(v.Key, v.CSID, v.CSBID.Uint32(), v.RAND)
		vectors.Equal(t, "master key", key, v.MasterKey)
		vectors.Equal(t, "master salt", salt, v.MasterSalt)
	}
	for _, v := range s.GUK {
		vectors.Equal(t, "GUK-ID", word(GUKID(v.GMK, v.GMKID.Uint32(), v.URI)), v.GUKID)
		vectors.Equal(t, "GMK-ID", word(GUKID(v.GMK, v.GUKID.Uint32(), v.URI)), v.GMKID)
	}
	for _, v := range s.DPCK {
		vectors.Equal(t, "DPCK", DPCK(v.Key, v.ID.Uint32()), v.DPCK)
	}
}

func TestXPK(t *testing.T) {
	cipherKey, signingKey := XPK([]byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, 0x20000001, "sip:alice@example.org")
	got := hex.EncodeToString(cipherKey) + " " + hex.EncodeToString(signingKey)
	if want := "cc31ea68d22862176f98a52e5a80ae68 91fdf6756fd52f67659100bbc7cb7bf6"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNumbersTakeTheFewestBytes(t *testing.T) {
	for n, want := range map[uint64]string{0: "00", 255: "ff", 256: "0100", 2592000: "278d00", 1 << 63: "8000000000000000"} {
		if got := hex.EncodeToString(shortest(n)); got != want {
			t.Errorf("%d is written as %s, want %s", n, got, want)
		}
	}
}
