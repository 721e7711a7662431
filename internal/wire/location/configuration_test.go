package location

import (
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// coded returns the point as it comes out of a document.
func coded(latitude, longitude float64) Point {
	return decodePoint(Point{latitude, longitude}.encode())
}

func fullConfiguration() Configuration {
	c := Configuration{
		Update:            true,
		Normal:            &Content{Coordinate: true, MinInterval: 10 * time.Second},
		Emergency:         &Content{true, true, true, true, true, time.Second},
		EmergencyTriggers: []Trigger{{ID: "fast", Kind: Periodic, Period: 2 * time.Second}},
		Triggers:          []Trigger{{ID: "p", Kind: Periodic, Period: time.Minute}, {ID: "<d>", Kind: Travelled, Distance: 50}},
	}
	for _, kind := range []Kind{LogOn, GroupCall, PrivateCall, Configured, AliasActivated, AliasDeactivated, AnyArea} {
		c.Triggers = append(c.Triggers, Trigger{ID: string(kind), Kind: kind})
	}
	c.Triggers = append(c.Triggers,
		Trigger{ID: "in", Kind: EnterArea, Area: Area{Corners: []Point{coded(0, 0), coded(1, 0), coded(0, -1)}}},
		Trigger{ID: "in too", Kind: EnterArea, Area: Circle(coded(-3, 4), 500)},
		Trigger{ID: "out", Kind: ExitArea, Area: Area{Center: coded(5, 6), Radius: 25, Offset: 350, Angle: 20}})
	return c
}

func TestEveryKindOfDocumentSurvives(t *testing.T) {
	c, request, report := fullConfiguration(), Request{"r&1"}, Report{Triggers: []string{"a", "b"}}
	for want, part := range map[Document]body.Part{{Configuration: &c}: c.Part(), {Request: &request}: request.Part(), {Report: &report}: report.Part()} {
		got, _, err := DocumentFrom(body.Parts{part})
		wiretest.OK(t, err)
		wiretest.Equal(t, got, want)
	}
}

func criteria(triggers string) []byte {
	return []byte("<location-info><Configuration><TriggeringCriteria>" + triggers + "</TriggeringCriteria></Configuration></location-info>")
}

func area(shape string) string {
	return `<GeographicalAreaChange><ExitSpecificAreaType TriggerId="x"><GeographicalArea>` + shape +
		`</GeographicalArea></ExitSpecificAreaType></GeographicalAreaChange>`
}

const origin = "<longitude>0</longitude><latitude>0</latitude>"

// TS 23.032 6.7.
func TestArcCodingAndRadioTriggers(t *testing.T) {
	got, err := ParseDocument(criteria(`<CellChange><AnyCellChange TriggerId="cell"/></CellChange>` + area("<EllipsoidArcArea><Center>"+origin+
		"</Center><Radius>500</Radius><OffsetAngle>45</OffsetAngle><IncludedAngle>89</IncludedAngle></EllipsoidArcArea>")))
	wiretest.OK(t, err)
	wiretest.Equal(t, got.Configuration.Triggers, []Trigger{
		{ID: "x", Kind: ExitArea, Area: Area{Center: coded(0, 0), Radius: 500, Offset: 90, Angle: 180}},
	})
}

func TestBadConfigurationsAreRefused(t *testing.T) {
	for triggers, words := range map[string]string{
		`<PeriodicReport TriggerId="p">-1</PeriodicReport>`:                          `trigger "p": "PeriodicReport" holds "-1"`,
		strings.Repeat("<InitialLogOn/>", MaxTriggers+1):                             "more than 64 triggers",
		area("<PolygonArea><Corner>" + origin + "</Corner></PolygonArea>"):           "3 to 15 corners, not 1",
		area("<EllipsoidArcArea><Center>" + origin + "</Center></EllipsoidArcArea>"): "lacks its <Radius>",
		area(""): "an area needs",
	} {
		_, err := ParseDocument(criteria(triggers))
		wiretest.Refused(t, err, words)
	}
}

func FuzzParseDocument(f *testing.F) {
	f.Add(fullConfiguration().Marshal())
	f.Add(Request{"1"}.Marshal())
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := ParseDocument(data)
		if err != nil {
			wiretest.Harmless(t, err.Error())
		} else if d.Configuration != nil {
			again, err := ParseDocument(d.Configuration.Marshal())
			wiretest.OK(t, err)
			wiretest.Equal(t, again, d)
		}
	})
}
