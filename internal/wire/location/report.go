package location

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/body"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// Report says where a client is.
type Report struct {
	Emergency bool
	ID        string   // of the request that this answers, if any
	Point     *Point   // nil if the position is unknown or encrypted
	Triggers  []string // the IDs of the triggers that caused it
}

// Parse reads a document that holds a Report.
func Parse(data []byte) (Report, error) {
	d, err := ParseDocument(data)
	if err != nil {
		return Report{}, err
	}
	if d.Report == nil {
		return Report{}, errors.New("location: there is no <Report>")
	}
	return *d.Report, nil
}

func readReport(node *xmldoc.Element) (*Report, error) {
	r := &Report{
		Emergency: strings.EqualFold(node.Attr("ReportType"), "Emergency"),
		ID:        text.Printable(node.Attr("ReportID")),
	}
	for _, trigger := range node.All("TriggerId") {
		if trigger.Text != "" {
			r.Triggers = append(r.Triggers, text.Printable(trigger.Text))
		}
	}
	point := node.Find("CurrentLocation", "CurrentCoordinate")
	if point == nil || len(point.Descendants("EncryptedData")) > 0 {
		return r, nil
	}
	p, err := readPoint(point)
	r.Point = &p
	return r, err
}

func readPoint(node *xmldoc.Element) (Point, error) {
	latitude, err := readCoordinate(node, "latitude")
	if err != nil {
		return Point{}, err
	}
	longitude, err := readCoordinate(node, "longitude")
	return decodePoint(latitude, longitude), err
}

func readCoordinate(point *xmldoc.Element, name string) (uint32, error) {
	value := point.Value(name, "threebytes")
	if value == "" {
		value = point.Value(name)
	}
	code, err := strconv.ParseUint(value, 10, 24)
	if err != nil {
		return 0, fmt.Errorf("%s %.20q is not a number of three bytes", name, value)
	}
	return uint32(code), nil
}

// Marshal writes the document. A Point that is not valid is left out: no
// position is better than a wrong one.
func (r Report) Marshal() []byte {
	current := xmldoc.New("CurrentLocation")
	if r.Point != nil && r.Point.Validate() == nil {
		current.Add(r.Point.element("CurrentCoordinate"))
	}
	reportType := "NonEmergency"
	if r.Emergency {
		reportType = "Emergency"
	}
	report := xmldoc.New("Report").With("ReportID", r.ID).With("ReportType", reportType)
	for _, id := range r.Triggers {
		report.Add(xmldoc.Leaf("TriggerId", id))
	}
	return marshal(report.Add(current))
}

func (p Point) element(name string) *xmldoc.Element {
	latitude, longitude := p.encode()
	return xmldoc.New(name, coordinate("longitude", longitude), coordinate("latitude", latitude))
}

func coordinate(name string, code uint32) *xmldoc.Element {
	return xmldoc.New(name, xmldoc.Leaf("threebytes", fmt.Sprint(code))).With("type", "Normal")
}

// Part returns the document as a body.
func (r Report) Part() body.Part { return body.Part{Type: body.LocationInfo, Data: r.Marshal()} }

// From reads the Report among a message's bodies, if there is one.
func From(parts body.Parts) (r Report, found bool, err error) {
	return body.Extract(parts, body.LocationInfo, Parse)
}
