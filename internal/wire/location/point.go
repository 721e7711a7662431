package location

import (
	"fmt"
	"math"
)

// Point is a position in degrees. North and east are positive.
type Point struct{ Latitude, Longitude float64 }

// Validate reports an error if the point is not on the globe.
func (p Point) Validate() error {
	if math.Abs(p.Latitude) <= 90 && math.Abs(p.Longitude) <= 180 {
		return nil
	}
	return fmt.Errorf("%g, %g is no position: latitude runs from -90 to 90, longitude from -180 to 180", p.Latitude, p.Longitude)
}

// String returns the point to four decimals, which is about what a report holds.
func (p Point) String() string { return fmt.Sprintf("%.4f, %.4f", p.Latitude, p.Longitude) }

// TS 23.032 6.1 codes latitude as a sign bit and 23 bits of magnitude, and
// longitude in 24 bits of two's complement.
const (
	signBit       = 1 << 23
	codeMask      = 1<<24 - 1
	latitudeStep  = 90.0 / (1 << 23)
	longitudeStep = 360.0 / (1 << 24)
)

func (p Point) encode() (latitude, longitude uint32) {
	latitude = min(uint32(math.Abs(p.Latitude)/latitudeStep), signBit-1)
	if p.Latitude < 0 {
		latitude |= signBit
	}
	return latitude, uint32(int32(math.Floor(p.Longitude/longitudeStep))) & codeMask
}

// decodePoint returns the middle of the area that the codes stand for, so that
// a report which is passed on keeps its codes.
func decodePoint(latitude, longitude uint32) Point {
	p := Point{
		Latitude:  (float64(latitude&^signBit) + 0.5) * latitudeStep,
		Longitude: (float64(longitude) + 0.5) * longitudeStep,
	}
	if latitude&signBit != 0 {
		p.Latitude = -p.Latitude
	}
	if longitude&signBit != 0 {
		p.Longitude -= 360
	}
	return p
}
