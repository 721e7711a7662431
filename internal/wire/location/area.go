package location

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

// The earth is taken as a sphere, which is out by 0.6 % at most.
const (
	earthRadius = 6371008.8 // metres
	degree      = math.Pi / 180
)

// The limits and coding of TS 23.032 5.4 and 6.7.
const (
	minCorners = 3
	maxCorners = 15
	angleStep  = 2 // degrees
	angleCodes = 360 / angleStep
)

// Distance returns the metres between two points along a great circle.
func (p Point) Distance(to Point) float64 {
	east, north, up := p.view(to)
	return earthRadius * math.Atan2(math.Hypot(east, north), up)
}

// bearing is in degrees clockwise from north, from -180 to 180.
func (p Point) bearing(to Point) float64 {
	east, north, _ := p.view(to)
	return math.Atan2(east, north) / degree
}

// view returns the unit vector of a point in the axes of an observer at p.
func (p Point) view(of Point) (east, north, up float64) {
	sinFrom, cosFrom := math.Sincos(p.Latitude * degree)
	sinTo, cosTo := math.Sincos(of.Latitude * degree)
	sinApart, cosApart := math.Sincos((of.Longitude - p.Longitude) * degree)
	return cosTo * sinApart, cosFrom*sinTo - sinFrom*cosTo*cosApart, sinFrom*sinTo + cosFrom*cosTo*cosApart
}

// Area is a polygon if it has corners, and otherwise a sector of a circle.
type Area struct {
	Corners []Point // 3 to 15, joined by great circles; less than 10,000 km apart

	Center Point
	Radius float64 // metres, which is how other implementations read <Radius>
	// The sector starts Offset degrees clockwise from north and spans Angle
	// degrees. Both are sent in steps of 2.
	Offset, Angle float64
}

// Circle returns the area within a radius in metres.
func Circle(center Point, radius float64) Area {
	return Area{Center: center, Radius: radius, Angle: 360}
}

// Validate reports an error if the area cannot be sent.
func (a Area) Validate() error {
	for _, p := range slices.Concat(a.Corners, []Point{a.Center}) {
		if err := p.Validate(); err != nil {
			return err
		}
	}
	switch n := len(a.Corners); {
	case n >= minCorners && n <= maxCorners:
		return nil
	case n > 0:
		return fmt.Errorf("a polygon has %d to %d corners, not %d", minCorners, maxCorners, n)
	case a.Radius >= 0 && a.Offset >= 0 && a.Offset < 360 && a.Angle > 0 && a.Angle <= 360:
		return nil
	}
	return errors.New("an area needs corners, or a radius, an offset below 360 degrees and an angle of up to 360")
}

// Contains reports whether the point lies in the area.
func (a Area) Contains(p Point) bool {
	if len(a.Corners) == 0 {
		distance := a.Center.Distance(p)
		turn := math.Mod(a.Center.bearing(p)-a.Offset+720, 360)
		return a.Angle > 0 && distance <= a.Radius && (turn <= a.Angle || distance == 0)
	}
	// Seen from inside, or from the far side of the earth, the corners go once
	// around. This holds across the poles and the 180th meridian.
	turns, last := 0.0, p.bearing(a.Corners[len(a.Corners)-1])
	for _, corner := range a.Corners {
		next := p.bearing(corner)
		turns, last = turns+math.Remainder(next-last, 360), next
	}
	_, _, up := p.view(a.Corners[0])
	return math.Abs(turns) > 180 && up > 0
}

func readArea(node *xmldoc.Element) (a Area, err error) {
	for _, corner := range node.All("PolygonArea", "Corner") {
		p, err := readPoint(corner)
		if err != nil {
			return Area{}, err
		}
		a.Corners = append(a.Corners, p)
	}
	if arc := node.Find("EllipsoidArcArea"); arc != nil && a.Corners == nil {
		if a, err = readArc(arc); err != nil {
			return Area{}, err
		}
	}
	return a, a.Validate()
}

func readArc(arc *xmldoc.Element) (Area, error) {
	var codes [3]int64
	center, err := readPoint(arc.Find("Center"))
	for i, name := range []string{"Radius", "OffsetAngle", "IncludedAngle"} {
		switch node := arc.Find(name); {
		case err != nil:
		case node == nil:
			err = fmt.Errorf("the arc lacks its <%s>", name)
		default:
			codes[i], err = readNumber(node)
		}
	}
	return Area{
		Center: center,
		Radius: float64(codes[0]),
		Offset: float64(codes[1] % angleCodes * angleStep),
		Angle:  float64(min(codes[2]+1, angleCodes) * angleStep),
	}, err
}

func (a Area) element() *xmldoc.Element {
	if len(a.Corners) == 0 {
		return xmldoc.New("EllipsoidArcArea", a.Center.element("Center"),
			number("Radius", a.Radius, 0),
			number("OffsetAngle", math.Floor(a.Offset/angleStep), 0),
			number("IncludedAngle", math.Ceil(a.Angle/angleStep)-1, 0))
	}
	polygon := xmldoc.New("PolygonArea")
	for _, corner := range a.Corners {
		polygon.Add(corner.element("Corner"))
	}
	return polygon
}
