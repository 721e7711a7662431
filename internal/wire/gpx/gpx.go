// Package gpx reads GPX 1.0 and 1.1 files, to give a client a position that moves.
//
// Call [ReadFile] or [Parse], then [Track.At].
package gpx

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/location"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
	"github.com/mcptt/mcptt/internal/wire/xsd"
)

// MaxSize is the largest file in bytes: some 30,000 points with times.
const MaxSize = xmldoc.MaxSize

// ReadFile reads a file. Errors name it, and match [fs.ErrNotExist] where that applies.
func ReadFile(path string) (*Track, error) {
	track, err := readFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the GPX file %s: %w", text.Printable(path), err)
	}
	return track, nil
}

// readFile leaves decoding to the XML reader, since devices also write ISO 8859-1.
func readFile(path string) (*Track, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if err != nil {
		return nil, err
	}
	return Parse(data)
}

// Parse reads a document. It joins all tracks; without any it takes the routes,
// and without those the waypoints.
func Parse(data []byte) (*Track, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB; simplify or shorten the track", MaxSize>>20)
	}
	root, err := xmldoc.Parse(data, "gpx")
	if err != nil {
		return nil, err
	}
	for _, name := range []string{"trkpt", "rtept", "wpt"} {
		if nodes := root.Descendants(name); len(nodes) > 0 {
			return readTrack(nodes)
		}
	}
	return nil, errors.New("it has no track, route or waypoint")
}

func readTrack(nodes []*xmldoc.Element) (*Track, error) {
	points, times := make([]location.Point, len(nodes)), make([]time.Time, len(nodes))
	for i, node := range nodes {
		var err error
		if points[i], times[i], err = readPoint(node); err != nil {
			return nil, fmt.Errorf("point %d: %w", i+1, err)
		}
	}
	return newTrack(points, times), nil
}

func readPoint(node *xmldoc.Element) (p location.Point, at time.Time, err error) {
	if p.Latitude, err = readDegrees(node, "lat"); err != nil {
		return p, at, err
	}
	if p.Longitude, err = readDegrees(node, "lon"); err != nil {
		return p, at, err
	}
	if s := node.Value("time"); s != "" {
		var ok bool
		if at, ok = xsd.ParseTime(strings.Replace(strings.ToUpper(s), " ", "T", 1)); !ok {
			return p, at, fmt.Errorf("%.40q is not a time such as 2026-01-31T12:00:00Z", s)
		}
	}
	return p, at, p.Validate()
}

// readDegrees also takes the decimal comma that programs write in some locales.
func readDegrees(node *xmldoc.Element, name string) (float64, error) {
	degrees, err := strconv.ParseFloat(strings.Replace(node.Attr(name), ",", ".", 1), 64)
	if err != nil {
		return 0, fmt.Errorf("its %s is %.20q; give decimal degrees, such as -33.85", name, node.Attr(name))
	}
	return degrees, nil
}
