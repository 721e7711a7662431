package kmsxml

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
	"time"
)

const (
	certCache = `<SignedKmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"><KmsResponse>
<UserUri>sip:alice@example.org</UserUri><KmsUri>kms.example.org</KmsUri><Time>2026-01-01T12:00:00</Time>
<KmsMessage><KmsCertCache CacheNum="3"><SignedKmsCertificate><KmsCertificate Role="External">
  <KmsUri>kms.example.net</KmsUri><ValidTo>2026-01-01T12:00:00Z</ValidTo><Revoked>1</Revoked>
  <UserIdFormat>2</UserIdFormat><UserKeyPeriod>60</UserKeyPeriod><UserKeyOffset>7</UserKeyOffset>
  <PubEncKey>04aB
    Cd</PubEncKey><PubAuthKey>04EF</PubAuthKey><ParameterSet>1</ParameterSet>
</KmsCertificate><Signature/></SignedKmsCertificate></KmsCertCache></KmsMessage>
</KmsResponse><Signature/></SignedKmsResponse>`

	uidBase64 = "AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE="
	keyProv   = `<k:KmsResponse xmlns:k="urn:3gpp:ns:mcsecKMSInterface:1.0"><k:KmsMessage><k:KmsKeyProv><k:KmsKeySet>
<k:KmsUri>kms.example.org</k:KmsUri><k:UserUri>sip:alice@example.org</k:UserUri><k:UserID>` + uidBase64 + `</k:UserID>
<k:ValidFrom>2026-01-01T12:00:00Z</k:ValidFrom><k:KeyPeriodNo>1533</k:KeyPeriodNo>
<k:UserDecryptKey xsi:type="KeyContentType">04c0ffee</k:UserDecryptKey>
<k:UserSigningKeySSK>123</k:UserSigningKeySSK><k:UserPubTokenPVT>0405</k:UserPubTokenPVT>
</k:KmsKeySet></k:KmsKeyProv></k:KmsMessage></k:KmsResponse>`

	refusal = `<KmsResponse><KmsError><ErrorCode>403</ErrorCode><ErrorMsg>a &lt; b</ErrorMsg></KmsError></KmsResponse>`
)

func TestParseAndMarshal(t *testing.T) {
	noon := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	keySets := &Response{Kind: KeyProv, KeySets: []KeySet{{
		KMSURI: "kms.example.org", UserURI: "sip:alice@example.org", UserID: bytes.Repeat([]byte{1}, 32),
		Validity: Validity{From: noon}, KeyPeriodNo: 1533, RSK: []byte{4, 0xc0, 0xff, 0xee}, SSK: []byte{1, 0x23}, PVT: []byte{4, 5},
	}}}
	for _, c := range []struct {
		source string
		want   *Response
	}{
		{certCache, &Response{Kind: CertCache, UserURI: "sip:alice@example.org", KMSURI: "kms.example.org", Time: noon,
			Certificates: []Certificate{{
				KMSURI: "kms.example.net", Validity: Validity{To: noon, Revoked: true},
				KeyPeriod: 60, KeyOffset: 7, PubEncKey: []byte{4, 0xab, 0xcd}, PubAuthKey: []byte{4, 0xef},
			}}}},
		{keyProv, keySets},
		{strings.Replace(keyProv, uidBase64, strings.Repeat("01", 32), 1), keySets},
		{refusal, &Response{Error: &Error{"403", "a < b"}}},
	} {
		for _, data := range [][]byte{[]byte(c.source), c.want.Marshal()} {
			if got, err := Parse(data); err != nil || !reflect.DeepEqual(got, c.want) {
				t.Errorf("%s:\ngot  %+v, %v\nwant %+v", data, got, err, c.want)
			}
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, c := range []struct{ source, from, to, want string }{
		{keyProv, "</k:KmsResponse>", "", "bad XML"},
		{keyProv, "1533", strings.Repeat(" ", MaxSize), "larger than the limit"},
		{keyProv, "KmsResponse", "KmsRequest", "not a <KmsResponse>"},
		{keyProv, "KmsKeyProv", "Other", "has no <KmsInit>"},
		{keyProv, "UserUri", "Other", "<UserUri> in <KmsKeySet> is missing"},
		{keyProv, "1533", "-1", "<KeyPeriodNo> in <KmsKeySet> is not a whole number"},
		{keyProv, uidBase64, "0101", "is not 32 bytes"},
		{keyProv, "04c0ffee", "04c0ffeeg", "<UserDecryptKey> in <KmsKeySet> is not hexadecimal"},
		{keyProv, "04c0ffee", "<EncryptedKey/>", "transport key"},
		{certCache, "00:00</Time>", "</Time>", "<Time> in <KmsResponse> is not a time"},
		{certCache, ">60<", ">0<", "<UserKeyPeriod> in <KmsCertificate> is 0"},
		{certCache, "Format>2", "Format>1", "<UserIdFormat>"},
		{certCache, "Set>1", "Set>2", "<ParameterSet>"},
		{certCache, "Revoked>1", "Revoked>yes", "neither true nor false"},
	} {
		_, err := Parse([]byte(strings.ReplaceAll(c.source, c.from, c.to)))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "c0ffee") {
			t.Errorf("got %v, want %q and no key", err, c.want)
		}
	}
}

// FuzzParse checks what package keys relies on, and that Marshal keeps the keys.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{certCache, keyProv, refusal} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := Parse(data)
		if err != nil {
			return
		}
		second, err := Parse(first.Marshal())
		if err != nil {
			// A zone can move a time out of the years 0000 to 9999.
			if !strings.Contains(err.Error(), "is not a time") {
				t.Fatal(err)
			}
			return
		}
		for i, c := range first.Certificates {
			if c.KeyPeriod == 0 || c.KMSURI == "" || !bytes.Equal(c.PubEncKey, second.Certificates[i].PubEncKey) {
				t.Fatalf("read %+v, then %+v", c, second.Certificates[i])
			}
		}
		for i, set := range first.KeySets {
			if len(set.UserID) != uidSize || set.KMSURI == "" || !bytes.Equal(set.RSK, second.KeySets[i].RSK) {
				t.Fatalf("read %+v, then %+v", set, second.KeySets[i])
			}
		}
	})
}
