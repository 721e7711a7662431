package xmlguard

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/confinfo"
	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
	"github.com/mcptt/mcptt/internal/wire/reslist"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// Every value that must be hidden has this in it.
const secret = "hush."

var (
	cipherKey  = wiretest.Hex("000102030405060708090a0b0c0d0e0f")
	signingKey = wiretest.Hex("101112131415161718191a1b1c1d1e1f")

	key       = must(NewKey(0x20000001, cipherKey, signingKey))
	nextKey   = must(NewKey(0x2fffffff, signingKey, cipherKey))
	falseKey  = must(NewKey(0x20000001, signingKey, cipherKey))
	both      = Policy{Encrypt: true, Sign: true}
	encrypted = Policy{Encrypt: true}
	signed    = Policy{Sign: true}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sensitiveInfo has each element that TS 24.379 F.1.3 lets be encrypted, and two others.
func sensitiveInfo() mcpttinfo.Info {
	const uri, yes = "sip:" + secret + "a&b@x", mcpttinfo.True
	return mcpttinfo.Info{
		AccessToken: secret, RequestURI: uri, CallingUserID: uri, CalledPartyID: uri, CallingGroupID: uri,
		Emergency: yes, Alert: yes, ImminentPeril: yes, OriginatedBy: uri, ClientID: secret, Alias: uri, CalledAlias: uri,
		NonAcknowledged: []string{uri, uri}, MultipleDevices: yes, AssociatedGroupID: uri, GroupArea: yes,
		SessionType: mcpttinfo.Private, Broadcast: mcpttinfo.False,
	}
}

func referList() body.Part {
	list := reslist.List{{URI: "sip:" + secret + "@x", Body: body.Parts{sensitiveInfo().Part()}}}.Part()
	list.ID = "list 1@x"
	return list
}

func message() body.Parts {
	entries := []pidf.Entry{{URI: secret}}
	return body.Parts{
		{Type: body.SDP, Data: []byte("v=0\r\ns=<a/>\r\n")},
		sensitiveInfo().Part(),
		referList(),
		location.Report{Point: &location.Point{Latitude: 45, Longitude: 10}}.Part(),
		pidf.Presence{User: secret, Clients: []pidf.Client{{ID: secret, Groups: entries, Aliases: entries}}}.Part(),
		confinfo.Info{Group: secret, Users: []confinfo.User{{ID: secret, Endpoints: []confinfo.Endpoint{{URI: secret}}}}}.Part(),
	}
}

func contentOf(parts body.Parts) (all []string) {
	for _, p := range parts {
		all = append(all, string(p.Data))
	}
	return all
}

func TestRoundTripThroughMIME(t *testing.T) {
	for _, policy := range []Policy{{}, encrypted, signed, both} {
		original := message()
		contentType, data := body.Marshal(must(Protect(original, policy, key)))
		wiretest.Equal(t, original, message())
		leak := regexp.MustCompile(`hush\.|>true<|threebytes`).Find(data)
		wiretest.Equal(t, leak == nil, policy.Encrypt)
		for _, required := range []Policy{{}, policy} {
			opened, err := Open(must(body.Parse(contentType, data)), required, nil, nextKey, key)
			wiretest.OK(t, err)
			wiretest.Equal(t, contentOf(opened), contentOf(original))
			wiretest.Equal(t, opened[2].ID, "list 1@x")
		}
	}
}

func TestForms(t *testing.T) {
	parts := must(Protect(body.Parts{mcpttinfo.Info{Alert: mcpttinfo.True}.Part(), reslist.Of("sip:a@x").Part()}, encrypted, key))
	for i, form := range []string{
		`<alert-ind type="Encrypted"><EncryptedData .*<KeyName>IAAAAQ==</KeyName>`,
		`uri="sip:[\w+/=]+;iv=[\w+/]{16};key-id=IAAAAQ==;alg=128-aes-gcm@mc1-encryption\.3gppnetwork\.org"`,
	} {
		if !regexp.MustCompile(form).Match(parts[i].Data) {
			t.Errorf("%s does not match %s", parts[i].Data, form)
		}
	}
	if key.encryptURI("a") == key.encryptURI("a") { //nolint:staticcheck // each call draws an IV
		t.Error("an IV was used twice")
	}
	wiretest.Equal(t, fmt.Sprint(key), "XPK IAAAAQ==")
}

func replaced(parts body.Parts, index int, pattern, with string) body.Parts {
	parts = slices.Clone(parts)
	parts[index].Data = regexp.MustCompile(pattern).ReplaceAll(parts[index].Data, []byte(with))
	return parts
}

func TestOpenRefuses(t *testing.T) {
	whole, hidden := must(Protect(message(), both, key)), must(Protect(message(), encrypted, key))
	impostor, untyped := sensitiveInfo().Part(), sensitiveInfo().Part()
	impostor.ID, untyped.Type = whole[1].ID, strings.TrimSuffix(untyped.Type, "+xml")
	for _, c := range []struct {
		parts    body.Parts
		required Policy
		key      *Key
		warning  int
		words    string
	}{
		{hidden, both, key, 139, "not signed, but signatures are required"},
		{append(body.Parts{untyped}, whole...), signed, key, 139, "not signed"},
		{append(slices.Clone(whole), impostor), signed, key, 139, "altered"},
		{replaced(whole, 1, "private", "chat"), Policy{}, key, 139, "altered"},
		{whole[2:], Policy{}, key, 139, "is missing"},
		{whole, both, falseKey, 139, "another key"},
		{whole, both, nextKey, 139, `names the key "IAAAAQ=="`},
		{whole, Policy{}, nil, 139, "no client-server key"},
		{must(Protect(message(), signed, key)), both, key, 140, `"mcptt-access-token": it is in clear`},
		{message()[2:], encrypted, key, 140, `"uri" of "entry": it is in clear`},
		{message()[3:], encrypted, key, 140, `"longitude": it is in clear`},
		{replaced(hidden, 1, "<anyExt>", "<anyExt><ALERT-IND>1</ALERT-IND>"), encrypted, key, 140, "in clear"},
		{replaced(hidden, 1, "</alert-ind>", "<mcpttBoolean>0</mcpttBoolean>$0"), encrypted, key, 140, "in clear"},
		{replaced(hidden, 2, "<entry", `$0 uri="sip:a@x"`), encrypted, key, 140, "in clear"},
		{replaced(hidden, 1, "<CipherValue>", "${0}AAAA"), Policy{}, key, 140, "damaged"},
		{replaced(hidden, 1, "<CipherValue>[^<]*", "<CipherValue>"), Policy{}, key, 140, "damaged"},
		{replaced(hidden, 1, "aes128-gcm", "aes128-cbc"), Policy{}, key, 140, "not with AES-128-GCM"},
		{replaced(hidden, 1, "EncryptedData", "Other"), Policy{}, key, 140, "has no <EncryptedData>"},
		{replaced(hidden, 2, "iv=", "iv=AAAA"), Policy{}, key, 140, "not 12 bytes"},
		{replaced(hidden, 2, "alg=128", "alg=256"), Policy{}, key, 140, "not with 128-aes-gcm"},
		{hidden, Policy{}, falseKey, 140, "another key"},
		{hidden, Policy{}, nil, 140, "no client-server key"},
	} {
		_, err := Open(c.parts, c.required, c.key)
		wiretest.Refused(t, err, c.words)
		wiretest.Equal(t, Warning(err), c.warning)
	}
}

func TestProtectNeverSendsInClear(t *testing.T) {
	_, err := Protect(message(), encrypted, nil)
	wiretest.Refused(t, err, "no client-server key")
	_, err = Protect(body.Parts{{Type: body.MCPTTInfo, Data: []byte("<mcpttinfo>")}}, encrypted, key)
	wiretest.Refused(t, err, "bad XML")
	_, err = NewKey(1, nil, nil)
	wiretest.Refused(t, err, "16 bytes")
	wiretest.Equal(t, must(Protect(message()[:1], both, nil)), message()[:1])
}

// F.1.3 makes the method and the key's name optional.
func TestOptionalPartsMayBeLeftOut(t *testing.T) {
	parts := replaced(must(Protect(message(), encrypted, key)), 1, `<EncryptionMethod.*?</KeyInfo>`, "")
	wiretest.Equal(t, contentOf(must(Open(parts, encrypted, nextKey, key))), contentOf(message()))
}

func TestEntryWhoseTargetAndBodyAreEncryptedApart(t *testing.T) {
	target, info := key.encryptURI("sip:"+secret+"@x"), body.Parts{sensitiveInfo().Part()}
	list := reslist.List{{URI: target, Body: must(Protect(info, encrypted, key))}}
	wiretest.Equal(t, contentOf(must(Open(body.Parts{list.Part()}, encrypted, key))), contentOf(body.Parts{referList()}))
	_, err := Open(body.Parts{reslist.List{{URI: target, Body: info}}.Part()}, encrypted, key)
	wiretest.Refused(t, err, "in clear")
}

func FuzzOpen(f *testing.F) {
	parts := must(Protect(message(), both, key))
	for _, p := range parts {
		f.Add(p.Data, p.ID, parts[len(parts)-1].Data)
	}
	f.Fuzz(func(t *testing.T, data []byte, id string, signatures []byte) {
		p := body.Part{Type: body.MCPTTInfo, ID: id, Data: data}
		for _, in := range []body.Parts{{p}, {p, {Type: ContentType, Data: signatures}}} {
			if _, err := Open(in, encrypted, key); err != nil {
				wiretest.Harmless(t, err.Error())
			}
		}
	})
}

// Whatever the format package can read must come through unchanged.
func FuzzProtect(f *testing.F) {
	f.Add(sensitiveInfo().Marshal())
	f.Add([]byte(`<i:mcpttinfo xmlns:i="i"><i:mcptt-Params><i:alert-ind> <![CDATA[1]]><!-- --></i:alert-ind></i:mcptt-Params></i:mcpttinfo>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		want, err := mcpttinfo.Parse(data)
		if err != nil || looksEncrypted(data) || bytes.Contains(data, []byte("&#")) {
			return
		}
		if parts, err := Protect(body.Parts{{Type: body.MCPTTInfo, Data: data}}, both, key); err == nil {
			got, _, err := mcpttinfo.From(must(Open(parts, both, key)))
			wiretest.OK(t, err)
			wiretest.Equal(t, got, want)
		}
	})
}

func BenchmarkProtectAndOpen(b *testing.B) {
	info := mcpttinfo.Info{SessionType: mcpttinfo.Private, ClientID: "urn:uuid:1", Emergency: mcpttinfo.True}
	invite := body.Parts{message()[0], info.Part(), reslist.Of("sip:bob@example.org").Part()}
	for b.Loop() {
		must(Open(must(Protect(invite, both, key)), both, key))
	}
}
