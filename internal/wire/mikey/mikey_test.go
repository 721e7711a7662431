package mikey

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"
	"time"
)

// Pieces of messages, in hex. The first byte of a payload names the next one.
const (
	header   = "011a0501 1a2b3c4d 0001"
	payloads = "0b 00 ed00e040 80000000  1a 02 aabb  04 01 02 0003 040506"

	everything = "011a0581 0a2b3c4d 0102  04 00 82 0709 0001 ee 04 01020304" +
		"0b 00 ed00e040 80000000  0e 02 aabb  0e 08 01 0002 6162  0a 06 01 0001 6b" +
		"1a 07 00 0007 000106 0d020001  15 01 02 0003 040506  04 07 0001 ff"
	srtpID    = "011a0501 1a2b3c4d 0200  01 cafebabe 00000007  02 00000001 00000000" + payloads
	reordered = "011a1501 1a2b3c4d 0002  1a 06 0000  0b 01 02 0003 040506  05 02 aabb  04 01 ed00e040 80000000"
)

var signature = bytes.Repeat([]byte{0x51}, signatureSize)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func signed(s string) []byte { return append(unhex(s+"2081"), signature...) }

func sign([]byte) []byte { return signature }

func TestParseAndMarshal(t *testing.T) {
	for source, want := range map[string]Message{
		header + payloads: {CSBID: 0x1a2b3c4d, Map: MapEmpty},
		srtpID: {CSBID: 0x1a2b3c4d, Map: MapSRTPID, Sessions: []CryptoSession{
			{Policies: []byte{1}, SSRC: 0xcafebabe, ROC: 7}, {Policies: []byte{2}, SSRC: 1},
		}},
		everything: {
			Verify: true, CSBID: 0x0a2b3c4d, Map: MapGenericID,
			Sessions:   []CryptoSession{{ID: 4, S: true, Policies: []byte{7, 9}, Data: []byte{0xee}, SPI: []byte{1, 2, 3, 4}}},
			IDs:        []IDR{{InitiatorUID, IDTypeURI, []byte("ab")}, {InitiatorKMS, IDTypeURI, []byte("k")}},
			Policies:   []Policy{{Number: 7, Parameters: []Parameter{{0, []byte{6}}, {13, []byte{0, 1}}}}},
			Extensions: []Extension{{ExtKeyParameters, []byte{0xff}}},
		},
		reordered: {CSBID: 0x1a2b3c4d, Map: MapGenericID, Extensions: []Extension{{6, []byte{}}}},
	} {
		want.PRF, want.Timestamp, want.RAND = PRFHMACSHA256, 0xed00e040_80000000, []byte{0xaa, 0xbb}
		want.SAKKE = SAKKE{ParameterSet1, IDSchemeUID, []byte{4, 5, 6}}
		want.Signed, want.Signature = unhex(source+"2081"), signature
		data := signed(source)
		got, err := Parse(data)
		clear(data)
		if err != nil || !reflect.DeepEqual(got, &want) {
			t.Errorf("%s:\ngot  %+v, %v\nwant %+v", source, got, err, &want)
		}
		if source == reordered {
			continue
		}
		var covered []byte
		written, err := want.Marshal(func(b []byte) []byte { covered = b; return signature })
		if err != nil || !bytes.Equal(written, signed(source)) || !bytes.Equal(covered, want.Signed) {
			t.Errorf("%s: wrote %x and signed %x, %v", source, written, covered, err)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	changed := func(source, from, to string) []byte { return signed(strings.Replace(source, from, to, 1)) }
	for want, data := range map[string][]byte{
		"larger than the limit":    make([]byte, MaxSize+1),
		"not with MIKEY version 1": []byte("ARoFAQ=="),
		"data type is 0":           changed(header+payloads, "011a", "0100"),
		"map has the unknown type": changed(header+payloads, "0001", "0003"),
		"of the unknown type 12":   changed(header+payloads, "1a 02", "0c 02"),
		"not signed":               changed(header+payloads, "04 01 02", "00 01 02"),
		"not an NTP time":          changed(header+payloads, "0b 00", "0b 02"),
		"RAND is empty":            changed(header+payloads, "02 aabb", "00"),
		"2 RAND":                   changed(header+payloads, "1a 02", "0b 01 cc 1a 02"),
		"0 T":                      signed("011a0b01 1a2b3c4d 0001  1a 02 aabb  04 01 02 0000"),
		"0 SAKKE":                  changed(header+payloads, "1a 02 aabb  04 01 02 0003 040506", "04 02 aabb"),
		"initiator's UID twice":    changed(everything, "0a 06 01", "0a 08 01"),
		"past the end of its":      changed(everything, "0d02", "0d03"),
		"type 1 and 129 bytes":     append(unhex(header+payloads+"1081"), signature...),
		"1 bytes follow":           append(signed(header+payloads), 0),
	} {
		if _, err := Parse(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	whole := signed(everything)
	for n := range whole {
		if _, err := Parse(whole[:n]); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("the first %d bytes: %v", n, err)
		}
	}
}

func TestMarshalRefuses(t *testing.T) {
	for name, m := range map[string]Message{
		"PRF":             {PRF: 128},
		"RAND":            {RAND: make([]byte, 256)},
		"size":            {SAKKE: SAKKE{Data: make([]byte, MaxSize)}},
		"parameter":       {Policies: []Policy{{Parameters: []Parameter{{Value: make([]byte, 256)}}}}},
		"empty map":       {Map: MapEmpty, Sessions: []CryptoSession{{}}},
		"policy of a map": {Map: MapSRTPID, Sessions: []CryptoSession{{}}},
	} {
		if _, err := m.Marshal(sign); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if _, err := new(Message).Marshal(func([]byte) []byte { return nil }); err == nil {
		t.Error("wrote an empty signature")
	}
}

func TestTimestamp(t *testing.T) {
	for stamp, moment := range map[Timestamp]time.Time{
		0x83aa7e80_00000000: time.Unix(0, 0),
		0xed00e040_80000000: time.Date(2026, 1, 1, 12, 0, 0, 5e8, time.UTC),
		0xffffffff_00000000: time.Date(2036, 2, 7, 6, 28, 15, 0, time.UTC),
		0x00000001_40000000: time.Date(2036, 2, 7, 6, 28, 17, 25e7, time.UTC),
	} {
		if NewTimestamp(moment) != stamp || !stamp.Time().Equal(moment) {
			t.Errorf("%x and %v: got %v and %x", stamp, moment, stamp.Time(), NewTimestamp(moment))
		}
	}
}

const (
	protected = "0a 0000000001 00000002 00 01 000102030405060708090a0b0c0d0e0f 1a2b3c4d  78 0002 c1c2"
	plainGMK  = "00 00000001 0000000064 0000000000 0002 6869  0009 02 7b 0001 67 7b 0001 68"
)

func TestParseProtected(t *testing.T) {
	data := unhex(protected)
	got, err := ParseProtected(data)
	if want := (Protected{data[:32], data[12:28], []byte{0xc1, 0xc2}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %x, %v", got, err)
	}
	if _, err := ParseProtected(data[:len(data)-1]); err == nil {
		t.Error("accepted short data")
	}
	data[11] = 2
	if _, err := ParseProtected(data); err == nil {
		t.Error("accepted another algorithm")
	}
}

func TestParseKeyParameters(t *testing.T) {
	want := KeyParameters{Status: 1, Activation: time.Unix(100, 0).UTC(), Text: "hi", Groups: []string{"g", "h"}}
	for _, source := range []string{plainGMK, "79 001e" + plainGMK} {
		data := unhex(source)
		if got, err := ParseKeyParameters(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", source, got, err)
		}
		if _, err := ParseKeyParameters(data[:len(data)-1]); err == nil {
			t.Errorf("%s: accepted without its last byte", source)
		}
	}
}

// FuzzParse checks that what is read can be written, and then reads the same.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{header + payloads, everything, srtpID, reordered} {
		f.Add(signed(seed))
	}
	f.Add(unhex(protected))
	f.Add(unhex(plainGMK))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = ParseProtected(data)
		_, _ = ParseKeyParameters(data)
		first, err := Parse(data)
		if err != nil {
			return
		}
		if !bytes.Equal(append(first.Signed, first.Signature...), data) {
			t.Fatal("some bytes are neither signed nor signature")
		}
		written, err := first.Marshal(func([]byte) []byte { return first.Signature })
		if err != nil {
			t.Fatal(err)
		}
		second, err := Parse(written)
		if err != nil {
			t.Fatal(err)
		}
		if second.Signed = first.Signed; !reflect.DeepEqual(first, second) {
			t.Fatalf("read %+v, then %+v", first, second)
		}
	})
}
