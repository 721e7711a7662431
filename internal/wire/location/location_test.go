package location

import (
	"math"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

const document = `<?xml version="1.0" encoding="UTF-8"?><location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0">` +
	`<Report ReportID="r1" ReportType="Emergency"><CurrentLocation><CurrentCoordinate>` +
	`<longitude type="Normal"><threebytes>466033</threebytes></longitude>` +
	`<latitude type="Normal"><threebytes>4194304</threebytes></latitude>` +
	`</CurrentCoordinate></CurrentLocation></Report></location-info>`

func TestLiteral(t *testing.T) {
	part := Report{Emergency: true, ID: "r1", Point: &Point{45, 10}}.Part()
	wiretest.Equal(t, string(part.Data), document)
	got, _, err := From(body.Parts{part})
	wiretest.OK(t, err)
	if !got.Emergency || got.ID != "r1" || got.Point.String() != "45.0000, 10.0000" {
		t.Errorf("got %+v at %v", got, got.Point)
	}
}

// TS 23.032 6.1.
func TestCoding(t *testing.T) {
	for point, want := range map[Point][2]uint32{
		{0, 0}:       {0, 0},
		{-45, -90}:   {0xC00000, 0xC00000},
		{22.5, 90}:   {0x200000, 0x400000},
		{90, -180}:   {0x7FFFFF, 0x800000},
		{-90, -1e-9}: {0xFFFFFF, 0xFFFFFF},
	} {
		latitude, longitude := point.encode()
		wiretest.Equal(t, [2]uint32{latitude, longitude}, want)
		if back := decodePoint(latitude, longitude); math.Abs(back.Latitude-point.Latitude)+math.Abs(back.Longitude-point.Longitude) > 2e-5 {
			t.Errorf("%v came back as %v", point, back)
		}
	}
}

func TestBadPointIsLeftOut(t *testing.T) {
	for _, point := range []Point{{91, 0}, {0, -181}, {math.NaN(), 0}} {
		wiretest.Refused(t, point.Validate(), "is no position")
		got, err := Parse(Report{Point: &point}.Marshal())
		wiretest.OK(t, err)
		wiretest.Equal(t, got, Report{})
	}
}

func at(coordinates string) []byte {
	return []byte("<location-info><Report><CurrentLocation><CurrentCoordinate>" + coordinates +
		"</CurrentCoordinate></CurrentLocation></Report></location-info>")
}

func TestParse(t *testing.T) {
	got, err := Parse(at("<latitude>12582912</latitude><longitude>4194304</longitude>"))
	wiretest.OK(t, err)
	wiretest.Equal(t, got.Point.String(), "-45.0000, 90.0000")

	got, err = Parse(at(`<latitude type="Encrypted"><EncryptedData/></latitude>`))
	wiretest.OK(t, err)
	wiretest.Equal(t, got, Report{})

	_, err = Parse(at("<latitude>16777216</latitude><longitude>0</longitude>"))
	wiretest.Refused(t, err, "three bytes")
	_, err = Parse(at("<latitude>0</latitude>"))
	wiretest.Refused(t, err, "longitude")
	_, err = Parse([]byte("<location-info><Request/></location-info>"))
	wiretest.Refused(t, err, "no <Report>")
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(document))
	f.Add(at("<latitude>16777215</latitude><longitude>8388608</longitude>"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if report, err := Parse(data); err == nil {
			again, err := Parse(report.Marshal())
			wiretest.OK(t, err)
			wiretest.Equal(t, again, report)
		}
	})
}
