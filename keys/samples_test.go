package keys

import (
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/kmsxml"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/keys/internal/kdf"
	"github.com/mcptt/mcptt/keys/internal/vectors"
)

type streamwide struct {
	KMS struct {
		URI    string      `json:"kms_uri"`
		Period uint64      `json:"key_period"`
		Offset uint64      `json:"key_offset"`
		Z      vectors.Hex `json:"pub_enc_key"`
		KPAK   vectors.Hex `json:"pub_auth_key"`
	}
	Users []struct {
		URI                string
		PeriodNo           uint64 `json:"key_period_no"`
		UID, RSK, SSK, PVT vectors.Hex
	}
	Messages []streamwideMessage `json:"i_messages"`
	Derived  []struct {
		Type       string
		CSID       byte        `json:"cs_id"`
		MasterKey  vectors.Hex `json:"master_key"`
		MasterSalt vectors.Hex `json:"master_salt"`
		MKI        vectors.Hex
	} `json:"key_derivation_computed"`
}

type streamwideMessage struct {
	Type, Initiator, Responder string
	Key, RAND                  vectors.Hex
	KeyID                      vectors.Hex `json:"key_id"`
	CSBID                      vectors.Hex `json:"csb_id"`
	Seconds                    int64       `json:"ntp_seconds"`
	Parameters                 vectors.Hex `json:"key_parameters_plain"`
	Data                       []byte      `json:"message_base64"`
}

// rings loads, and so validates, every user's key set.
func (s streamwide) rings(t *testing.T) map[string]*Ring {
	root := kmsxml.Response{Kind: kmsxml.Init, Certificates: []kmsxml.Certificate{
		{Root: true, KMSURI: s.KMS.URI, KeyPeriod: s.KMS.Period, KeyOffset: s.KMS.Offset, PubEncKey: s.KMS.Z, PubAuthKey: s.KMS.KPAK},
	}}
	rings := map[string]*Ring{}
	for _, u := range s.Users {
		keySets := kmsxml.Response{Kind: kmsxml.KeyProv, KeySets: []kmsxml.KeySet{
			{KMSURI: s.KMS.URI, UserURI: u.URI, UserID: u.UID, KeyPeriodNo: u.PeriodNo, RSK: u.RSK, SSK: u.SSK, PVT: u.PVT},
		}}
		rings[u.URI] = NewRing(u.URI, 0)
		wantOK(t, rings[u.URI].Load(root.Marshal(), keySets.Marshal()))
	}
	return rings
}

func TestStreamwideMessages(t *testing.T) {
	s := vectors.Read[streamwide](t, "streamwide.json")
	rings, derived := s.rings(t), 0
	for _, v := range s.Messages {
		ring, from := rings[v.Responder], []Party{{URI: v.Initiator}}
		key, mki := v.open(t, ring)
		if v.Type == "PCK" {
			var err error
			key, _, err = ring.OpenPCK(v.Data, from, time.Unix(v.Seconds-2208988800, 0))
			wantOK(t, err)
		}
		for _, d := range s.Derived {
			if d.Type == v.Type {
				derived++
				masterKey, masterSalt := key.SRTP(d.CSID)
				vectors.Equal(t, v.Type+" master key", masterKey, d.MasterKey)
				vectors.Equal(t, v.Type+" master salt", masterSalt, d.MasterSalt)
				vectors.Equal(t, v.Type+" MKI", mki, d.MKI)
			}
		}
	}
	if derived == 0 || derived != len(s.Derived) {
		t.Errorf("reproduced %d of %d derivations", derived, len(s.Derived))
	}
}

// open takes a message of any purpose through the steps that all share.
func (v streamwideMessage) open(t *testing.T, ring *Ring) (key Key, mki []byte) {
	m := must(mikey.Parse(v.Data))
	own, _, err := ring.store.Load().authenticate(m, []Party{{URI: v.Initiator}})
	wantOK(t, err)
	secret := must(own.receiver.Decapsulate(m.SAKKE.Data))
	key = newKey(ID(m.CSBID), secret, m.RAND)
	plain := must(decryptParameters(m.Extensions[0].Data, secret, m.CSBID))
	vectors.Equal(t, "key", secret, v.Key)
	vectors.Equal(t, "RAND", m.RAND, v.RAND)
	vectors.Equal(t, "CSB ID", key.MKI(), v.CSBID)
	vectors.Equal(t, "key parameters", plain, v.Parameters)
	vectors.Equal(t, "rewritten message", must(m.Marshal(func([]byte) []byte { return m.Signature })), v.Data)
	purpose, described := key.ID.Purpose(), Purpose(must(mikey.ParseKeyParameters(plain)).KeyType)
	if purpose.String() != v.Type || described != purpose || mikey.NTPSeconds(m.Timestamp.Time()) != v.Seconds {
		t.Errorf("%s is read as a %s, described as a %s, from %s", v.Type, purpose, described, m.Timestamp.Time())
	}
	mki = key.MKI()
	if purpose == GMK {
		mki = slices.Concat(binary.BigEndian.AppendUint32(nil, kdf.GUKID(secret, m.CSBID, v.Responder)), mki)
	}
	vectors.Equal(t, "key ID", mki[:4], v.KeyID)
	return key, mki
}

func TestKMSResponseSamples(t *testing.T) {
	ring := NewRing("alice@org.com", 0)
	wantOK(t, ring.LoadFiles(vectors.Path(t, "kms-keyprov-response.xml"), vectors.Path(t, "kms-init-response.xml")))
	s := ring.store.Load()
	kms := s.certificates["localhost:8080"]
	if kms.form() != formHex {
		t.Errorf("the identity form is %d, want hex", kms.form())
	}

	// Their period 625 was counted from 1970; counted from 1900 it is in 1951.
	set := must(s.keySet(time.Unix(625*2592000-2208988800, 0)))
	secret, data, err := kms.encryption.Encapsulate(kms.form().identity(set.uid))
	wantOK(t, err)
	vectors.Equal(t, "SSV", must(set.receiver.Decapsulate(data)), secret)
}
