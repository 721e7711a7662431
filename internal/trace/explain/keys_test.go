package explain

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/floorcrypt"
	"github.com/mcptt/mcptt/internal/wire/gktp"
	"github.com/mcptt/mcptt/internal/wire/mikey"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
	"github.com/mcptt/mcptt/keys"
)

var longAgo = time.Date(2020, 1, 2, 12, 0, 0, 0, time.UTC)

var bob = keys.Party{URI: "sip:bob@x", KMS: "kms.x"}

func write(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "keys.xml")
	wiretest.OK(t, os.WriteFile(path, data, 0o600))
	return path
}

// provision returns alice's ring, and the files of the KMS's certificate and of bob's keys.
func provision(t *testing.T) (alice *keys.Ring, certificate, bobsKeys string) {
	t.Helper()
	kms, err := keys.NewKMS(bob.KMS)
	wiretest.OK(t, err)
	keySets := func(user string) []byte {
		response, err := kms.KeyProvResponse(user, longAgo)
		wiretest.OK(t, err)
		return response
	}
	alice = keys.NewRing("sip:alice@x", time.Minute)
	wiretest.OK(t, alice.Load(kms.InitResponse("sip:alice@x", longAgo), keySets("sip:alice@x")))
	return alice, write(t, kms.InitResponse(bob.URI, longAgo)), write(t, keySets(bob.URI))
}

func withKeys(t *testing.T, files ...string) *Explainer {
	t.Helper()
	x, err := New(files...)
	wiretest.OK(t, err)
	return x
}

func TestSignatureAndKey(t *testing.T) {
	alice, certificate, bobsKeys := provision(t)
	key, message, err := alice.NewPCK(bob, longAgo)
	wiretest.OK(t, err)
	want := Key{ID: key.ID.String(), Purpose: "PCK", Signature: keys.SignatureUnchecked, Signer: "sip:alice@x", KMS: "kms.x"}

	e := explained(t, withKeys(t), MIKEY, message)
	wiretest.Equal(t, e.Keys, []Key{want})
	wantLines(t, e, "Timestamp (T): 2020-01-02T12:00:00Z", "Identity (IDR): sip:bob@x  (responder)", "CSB ID: "+want.ID+"  (PCK-ID)")

	want.Signature = keys.SignatureValid
	e = explained(t, withKeys(t, certificate), MIKEY, message)
	wiretest.Equal(t, e.Keys, []Key{want})
	wantLines(t, e, "Signature: valid  (by sip:alice@x)", "Key: not opened")

	inspection, err := keys.Inspect(message, certificate, bobsKeys)
	wiretest.OK(t, err)
	want.Secret = fmt.Sprintf("%x", inspection.Secret())
	x := withKeys(t, certificate, bobsKeys)
	for format, data := range map[Format][]byte{
		MIKEY: message,
		SDP:   []byte("a=key-mgmt: mikey " + base64.StdEncoding.EncodeToString(message)),
		Floor: floor.Message{Kind: floor.Connect, MIKEY: message}.Marshal(),
		SIP:   withBody(mikey.Part(message)),
		XML:   gktp.Diff{Groups: []gktp.Group{{ID: "sip:g@x", Payloads: []gktp.Payload{{Message: message}}}}}.Marshal(),
	} {
		e = explained(t, x, format, data)
		wiretest.Equal(t, e.Keys, []Key{want})
		wantLines(t, e, "Key: "+want.Secret+"  (PCK "+want.ID+", for sip:bob@x)")
		// Those two places are for a CSK and a GMK.
		wiretest.Equal(t, strings.Contains(whole(e), "purpose tag"), format == SIP || format == XML)
	}

	message[len(message)-100] ^= 1
	e = explained(t, x, MIKEY, message)
	wiretest.Equal(t, e.Keys[0].Signature, keys.SignatureFalse)
	wantLines(t, e, "is false (RFC 6507 5.2.2)")
}

func TestFloorControlIsOpenedWithAnUploadedKey(t *testing.T) {
	alice, certificate, serversKeys := provision(t)
	csk, upload, err := alice.NewCSK(bob, longAgo)
	wiretest.OK(t, err)
	sender := floorcrypt.New(floorcrypt.Client)
	wiretest.OK(t, sender.Use(csk))
	datagram, err := sender.Protect(floor.Message{Kind: floor.Request, Priority: 3}.Marshal())
	wiretest.OK(t, err)

	x := withKeys(t, certificate, serversKeys)
	wantLines(t, explained(t, x, Floor, datagram), "Floor control  encrypted\nSRTCP: under key "+csk.ID.String())
	explained(t, x, SIP, withBody(mikey.Part(upload)))
	for range 2 {
		wantLines(t, explained(t, x, Floor, datagram), "Floor Request  priority 3\n", "(decrypted)")
	}
	datagram[10] ^= 1
	wantLines(t, explained(t, x, Floor, datagram), "! the packet does not authenticate")
}

func TestBadKeyFiles(t *testing.T) {
	_, err := New(filepath.Join(t.TempDir(), "absent.xml"))
	wiretest.Refused(t, err, "cannot read")
	_, err = New(write(t, []byte("<presence/>")))
	wiretest.Refused(t, err, "key file")

	alice, _, bobsKeys := provision(t)
	_, message, err := alice.NewPCK(bob, longAgo)
	wiretest.OK(t, err)
	_, err = withKeys(t, bobsKeys).Explain(MIKEY, message)
	wiretest.Refused(t, err, "certificate")
}

func TestPublishedMessagesGiveTheirKeys(t *testing.T) {
	sample := wiretest.Sample(t, "keys/streamwide.json")
	var vectors struct {
		KMS struct {
			URI    string `json:"kms_uri"`
			Period int    `json:"key_period"`
			Z      string `json:"pub_enc_key"`
			KPAK   string `json:"pub_auth_key"`
		}
		Users []struct {
			URI, UID, RSK, SSK, PVT string
			PeriodNo                int `json:"key_period_no"`
		}
		Messages []struct {
			Type, Initiator, Key string
			ID                   string `json:"key_id"`
		} `json:"i_messages"`
	}
	wiretest.OK(t, json.Unmarshal(sample, &vectors))
	kms := vectors.KMS
	response := func(format string, values ...any) string {
		return write(t, fmt.Appendf(nil, "<KmsResponse><KmsMessage>"+format+"</KmsMessage></KmsResponse>", values...))
	}
	files := []string{response(`<KmsInit><KmsCertificate Role="Root"><KmsUri>%s</KmsUri><UserIdFormat>2</UserIdFormat>
		<UserKeyPeriod>%d</UserKeyPeriod><UserKeyOffset>0</UserKeyOffset><PubEncKey>%s</PubEncKey><PubAuthKey>%s</PubAuthKey>
		</KmsCertificate></KmsInit>`, kms.URI, kms.Period, kms.Z, kms.KPAK)}
	for _, u := range vectors.Users {
		files = append(files, response(`<KmsKeyProv><KmsKeySet><KmsUri>%s</KmsUri><UserUri>%s</UserUri><UserID>%s</UserID>
			<KeyPeriodNo>%d</KeyPeriodNo><UserDecryptKey>%s</UserDecryptKey><UserSigningKeySSK>%s</UserSigningKeySSK>
			<UserPubTokenPVT>%s</UserPubTokenPVT></KmsKeySet></KmsKeyProv>`, kms.URI, u.URI, u.UID, u.PeriodNo, u.RSK, u.SSK, u.PVT))
	}
	var want []Key
	keyless := whole(explained(t, withKeys(t), JSON, sample))
	for _, m := range vectors.Messages {
		want = append(want, Key{m.ID, m.Type, keys.SignatureValid, m.Initiator, kms.URI, m.Key})
		if strings.Contains(keyless, m.Key) {
			t.Errorf("the %s is shown without key files", m.Type)
		}
	}
	e := explained(t, withKeys(t, files...), JSON, sample)
	wiretest.Equal(t, e.Keys, want)
	wantLines(t, e, "Cipher: 6  (AES-GCM)", "(initiator's UID)", "(key parameters, encrypted)", "(the responder's GUK-ID)")
}
