// Package location reads and writes the Report of
// application/vnd.3gpp.mcptt-location-info+xml (TS 24.379 annex F.3), which
// goes with an emergency alert.
//
// Send the Part of a [Report]; use [From] on a received message.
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

const namespace = "urn:3gpp:ns:mcpttLocationInfo:1.0"

// Report says where a client is.
type Report struct {
	Emergency bool
	ID        string // of the request that this answers, if any
	Point     *Point // nil if the position is unknown or encrypted
}

// Parse reads a document that holds a Report.
func Parse(data []byte) (Report, error) {
	root, err := xmldoc.Parse(data, "location-info")
	if err != nil {
		return Report{}, fmt.Errorf("location: %w", err)
	}
	node := root.Find("Report")
	if node == nil {
		return Report{}, errors.New("location: there is no <Report>")
	}
	r := Report{
		Emergency: strings.EqualFold(node.Attr("ReportType"), "Emergency"),
		ID:        text.Printable(node.Attr("ReportID")),
	}
	point := node.Find("CurrentLocation", "CurrentCoordinate")
	if point == nil || len(point.Descendants("EncryptedData")) > 0 {
		return r, nil
	}
	latitude, err := readCoordinate(point, "latitude")
	if err != nil {
		return Report{}, err
	}
	longitude, err := readCoordinate(point, "longitude")
	if err != nil {
		return Report{}, err
	}
	r.Point = new(decodePoint(latitude, longitude))
	return r, nil
}

func readCoordinate(point *xmldoc.Element, name string) (uint32, error) {
	value := point.Value(name, "threebytes")
	if value == "" {
		value = point.Value(name)
	}
	code, err := strconv.ParseUint(value, 10, 24)
	if err != nil {
		return 0, fmt.Errorf("location: %s %.20q is not a number of three bytes", name, value)
	}
	return uint32(code), nil
}

// Marshal writes the document. A Point that is not valid is left out: no
// position is better than a wrong one.
func (r Report) Marshal() []byte {
	current := xmldoc.New("CurrentLocation")
	if r.Point != nil && r.Point.Validate() == nil {
		latitude, longitude := r.Point.encode()
		current.Add(xmldoc.New("CurrentCoordinate", coordinate("longitude", longitude), coordinate("latitude", latitude)))
	}
	reportType := "NonEmergency"
	if r.Emergency {
		reportType = "Emergency"
	}
	report := xmldoc.New("Report", current).With("ReportID", r.ID).With("ReportType", reportType)
	return xmldoc.New("location-info", report).With("xmlns", namespace).Marshal()
}

func coordinate(name string, code uint32) *xmldoc.Element {
	return xmldoc.New(name, xmldoc.Leaf("threebytes", fmt.Sprint(code))).With("type", "Normal")
}

// Part returns the document as a body.
func (r Report) Part() body.Part { return body.Part{Type: body.LocationInfo, Data: r.Marshal()} }

// From reads the document among a message's bodies, if there is one.
func From(parts body.Parts) (r Report, found bool, err error) {
	return body.Extract(parts, body.LocationInfo, Parse)
}
