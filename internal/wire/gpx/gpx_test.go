package gpx

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func document(content string) string {
	return `<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">` + "\n" + content + "\n</gpx>"
}

const recorded = `<wpt lat="9" lon="9"/><trk><name>Zürich</name><trkseg>
	<trkpt lat="47" lon="8"><ele>400</ele><time>2026-01-01T12:00:00Z</time></trkpt>
	<trkpt lat="47.1" lon="8"/></trkseg><trkseg>
	<trkpt lat="47.4" lon="8"><time>2026-01-01T13:00:40.000+01:00</time></trkpt>
	<trkpt lat="47.4" lon="8"><time>2026-01-01T12:01:00</time></trkpt>
	<trkpt lat="47,4" lon=" 9 "><time>2026-01-01 12:01:10z</time></trkpt></trkseg></trk>`

func TestPositions(t *testing.T) {
	const noon, eleven = "<time>2026-01-01T12:00:00Z</time>", "<time>2026-01-01T11:00:00Z</time>"
	walk := map[int]string{0: "0.0000, 0.0000", 397: "0.0050, 0.0000", 795: "0.0100, 0.0000"}
	for content, want := range map[string]map[int]string{
		recorded: {-1: "47.0000, 8.0000", 20: "47.2000, 8.0000", 50: "47.4000, 8.0000", 65: "47.4000, 8.5000", 999: "47.4000, 9.0000"},

		`<wpt lat="9" lon="9"/><rte><rtept lat="0" lon="0"/><rtept lat="0.01" lon="0"/></rte>`:  walk,
		`<wpt lat="0" lon="0">` + noon + `</wpt><wpt lat="0.01" lon="0">` + noon + `</wpt>`:     walk,
		`<wpt lat="0" lon="0">` + noon + `</wpt><wpt lat="0.01" lon="0">` + eleven + `</wpt>`:   walk,
		`<wpt lat="0" lon="179">` + eleven + `</wpt><wpt lat="0" lon="-179">` + noon + `</wpt>`: {2700: "0.0000, -179.5000"},
		`<WPT LAT="1" LON="2"/>`: {0: "1.0000, 2.0000", 5: "1.0000, 2.0000"},
	} {
		track, err := Parse([]byte(document(content)))
		wiretest.OK(t, err)
		for seconds, position := range want {
			wiretest.Equal(t, track.At(time.Duration(seconds)*time.Second).String(), position)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wide, err := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\uFEFF"+document(recorded))))
	wiretest.OK(t, err)
	path := filepath.Join(t.TempDir(), "way.gpx")
	if _, err := ReadFile(path); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v for a missing file", err)
	}
	for _, content := range []string{
		string(wide),
		"\uFEFF" + wiretest.CRLF(document(recorded)),
		`<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.ReplaceAll(document(recorded), "ü", "\xfc"),
	} {
		wiretest.OK(t, os.WriteFile(path, []byte(content), 0o600))
		track, err := ReadFile(path)
		wiretest.OK(t, err)
		wiretest.Equal(t, track.Duration(), 70*time.Second)
	}
}

func TestParseRefuses(t *testing.T) {
	for content, words := range map[string]string{
		"<kml/>":                             "<gpx> was expected",
		document("<trk/>"):                   "no track, route or waypoint",
		document(`<wpt lat="1"/>`):           `point 1: its lon is ""`,
		document(`<wpt lat="91" lon="0"/>`):  "is no position",
		document(`<wpt lat="NaN" lon="0"/>`): "is no position",
		document(`<wpt lat="1" lon="0"><time>noon</time></wpt>`): `"noon" is not a time`,
		strings.Repeat(" ", MaxSize+1):                           "limit of 4 MiB",
	} {
		_, err := Parse([]byte(content))
		wiretest.Refused(t, err, words)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(document(recorded)), int64(15*time.Second))
	f.Fuzz(func(t *testing.T, data []byte, elapsed int64) {
		track, err := Parse(data)
		if err != nil {
			wiretest.Harmless(t, err.Error())
			return
		}
		for _, at := range []time.Duration{time.Duration(elapsed), track.Duration() / 2, track.Duration() - 1} {
			wiretest.OK(t, track.At(at).Validate())
		}
	})
}
