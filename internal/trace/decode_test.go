package trace

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func decodeAll(t *testing.T, data []byte) (all []Decoded, err error) {
	t.Helper()
	file, err := Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	wiretest.OK(t, file.Explain(new(explain.Explainer), func(d Decoded) error {
		all = append(all, d)
		return nil
	}))
	return all, nil
}

const options = "OPTIONS sip:x SIP/2.0\r\nVia: SIP/2.0/UDP x;branch=z9hG4bK1\r\nFrom: <sip:a>;tag=1\r\nTo: <sip:x>\r\n" +
	"Call-ID: 1\r\nCSeq: 1 OPTIONS\r\nMax-Forwards: 70\r\nContent-Type: text/plain\r\nContent-Length: 6\r\n\r\né\r\nb\x21"

func utf16(s string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
	return encoded
}

var idle = wiretest.Hex("85cc0003 00000001 4d435054 08020007")

// files are as people save them, with the summaries and the number of findings of what they hold.
var files = map[string]string{
	options:                                                "OPTIONS 0",
	"\uFEFF\r\n" + options + "\r\n":                        "OPTIONS 0",
	strings.ReplaceAll(options, "\r", ""):                  "OPTIONS 0",
	utf16(options):                                         "OPTIONS 0",
	options + options + "\n\n" + options:                   "OPTIONS 0, OPTIONS 0, OPTIONS 0",
	options + " edited\n" + options:                        "OPTIONS 1, OPTIONS 0",
	hex.EncodeToString([]byte(options)):                    "OPTIONS 0",
	"SIP/2.0 100 Trying":                                   "100 Trying 5",
	"\n<presence entity='a'/>":                             "XML  presence · affiliations or functional aliases 0",
	utf16("<a/>"):                                          "XML  a 0",
	"<?xml version='1.0' encoding='latin1'?><\xe9/>":       "XML  é 0",
	string(description(aliceRTP, aliceFloor).Data):         "SDP  speech at " + aliceRTP + " · floor control at " + aliceFloor + " 0",
	"--b\r\n\r\ntext\r\n--b--":                             "Multipart body 0",
	`{"a": [1]}`:                                           "JSON 0",
	string(idle):                                           "Floor Idle 0",
	"85CC0003 00000001\r\n4D435054 08020007\r\n":           "Floor Idle 0",
	fmt.Sprintf("% #x", idle):                              "Floor Idle 0",
	strings.ReplaceAll(fmt.Sprintf("% x", idle), " ", ":"): "Floor Idle 0",
	base64.StdEncoding.EncodeToString(idle):                "Floor Idle 0",
	"85cc0003 00000001":                                    "damaged floor control 1",
	hex.EncodeToString(speech(1)):                          "Speech 0",
	"80c90001 00000001":                                    "RTCP 0",
	"a=key-mgmt:mikey ARoF\nAQ==":                          "I_MESSAGE  unreadable 1",
}

func TestDecodeGoesByContent(t *testing.T) {
	for input, want := range files {
		all, err := decodeAll(t, []byte(input))
		var got []string
		for _, d := range all {
			got = append(got, fmt.Sprint(d.Summary, " ", len(d.Findings)))
		}
		if err != nil || strings.Join(got, ", ") != want {
			t.Errorf("%q gives %q, %v; want %q", input, got, err, want)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for input, words := range map[string]string{
		" \n":                           "it is empty",
		"hello, world":                  "not a SIP message",
		"\x7fELF\x00\x01":               "not a SIP message",
		"85cc000":                       "odd number of hex digits",
		strings.Repeat("<", 4<<20+1):    "limit of 4 MiB",
		"\x1f\x8bnot gzip":              "no readable pcap",
		string(captureOf(t)):            "has no packets",
		string(captureOf(t, call()[4])): "no SIP, floor control or speech in the capture's 1 frame",
	} {
		_, err := decodeAll(t, []byte(input))
		wiretest.Refused(t, err, words)
	}
}

func TestDecodeCompressedCapture(t *testing.T) {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	_, err := w.Write(captureOf(t, call()...))
	wiretest.OK(t, err)
	wiretest.OK(t, w.Close())
	all, err := decodeAll(t, file.Bytes())
	wiretest.OK(t, err)
	burst := all[len(all)-1]
	wiretest.Equal(t, burst.Rung.CallID+" "+burst.Summary, "call-1 "+callSummaries[4])
	wantText(t, burst.Lines(), `
Packets: 3
Lost: 1
Duration: 100ms
First packet
  SSRC: 0x0a0b0c0d
  Payload type: 96
  Marker: false
  Sequence number: 65534
  Timestamp: 320
  Payload: 2 bytes`)
}

func TestEverySampleIsExplained(t *testing.T) {
	// The other samples must have no finding.
	findings := map[string][]string{
		"sipp-invite.sip":                      {"lacks the MCPTT feature tag", `"mc_queing"`, "recipient-list"},
		"vectorcore-200-invite.sip":            {"no a=rtpmap", `"MCPTT" is no floor control parameter`, "mc_priority"},
		"vectorcore-invite-group.sip":          {"<session-type> must come before", "mcptt.0", "i=speech"},
		"vectorcore-message-alert.sip":         {"<alert-ind> must wrap"},
		"vectorcore-message-alert-receipt.sip": {"<alert-ind-rcvd> must wrap", "<mcptt-client-id> must come before"},
	}
	samples, seen := os.DirFS(wiretest.SamplePath(t, ".")), 0
	wiretest.OK(t, fs.WalkDir(samples, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, ".md") {
			return err
		}
		seen++
		all, err := decodeAll(t, wiretest.Sample(t, path))
		if err != nil || len(all) != 1 || all[0].Damaged || len(all[0].Lines()) < 3 {
			t.Fatalf("%s gives %+v, %v", path, all, err)
		}
		want := findings[entry.Name()]
		wiretest.Equal(t, fmt.Sprint(path, len(all[0].Findings) > 0), fmt.Sprint(path, len(want) > 0))
		for _, words := range want {
			if !strings.Contains(fmt.Sprint(all[0].Findings), words) {
				t.Errorf("%s: no finding has %q", path, words)
			}
		}
		return nil
	}))
	if seen < len(findings) {
		t.Errorf("there are only %d samples", seen)
	}
}

func FuzzDecode(f *testing.F) {
	for input := range files {
		f.Add([]byte(input))
	}
	f.Add(call()[1].Data)
	f.Add(captureOf(f, call()...))
	f.Fuzz(func(t *testing.T, data []byte) {
		all, err := decodeAll(t, data)
		if err != nil {
			wiretest.Harmless(t, err.Error())
		}
		var rungs []Rung
		for _, d := range all {
			wiretest.Harmless(t, append(d.Lines(), d.Summary, d.Rung.CallID)...)
			rungs = append(rungs, d.Rung)
		}
		wiretest.Harmless(t, Draw(rungs)...)
	})
}
