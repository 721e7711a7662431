package location

import (
	"math"
	"testing"
)

func TestDistance(t *testing.T) {
	for _, c := range []struct {
		from, to Point
		metres   float64 // on the WGS 84 ellipsoid
	}{
		{Point{0, 0}, Point{90, 0}, 10001966},
		{Point{0, 179.5}, Point{0, -179.5}, 111319},
		{Point{60, 10}, Point{60, 10.001}, 55.8},
		{Point{45, 10}, Point{45, 10}, 0},
	} {
		if got := c.from.Distance(c.to); math.Abs(got-c.metres) > c.metres*0.006 {
			t.Errorf("%v to %v is %g m, want %g", c.from, c.to, got, c.metres)
		}
	}
}

func TestContains(t *testing.T) {
	for name, c := range map[string]struct {
		area            Area
		inside, outside []Point
	}{
		"circle":  {Circle(Point{45, 10}, 120), []Point{{45, 10}, {45.001, 10}, {44.999, 10}}, []Point{{45.0011, 10}}},
		"sector":  {Area{Radius: 1e6, Offset: 350, Angle: 60}, []Point{{}, {1, 0}, {1, 1}, {1, -0.1}}, []Point{{0, 1}, {1, -1}, {-1, 0}}},
		"concave": {Area{Corners: []Point{{0, 0}, {0, 4}, {4, 4}, {1, 2}, {4, 0}}}, []Point{{0.5, 2}, {2, 3.5}}, []Point{{3, 2}, {-1, 2}, {-0.5, -178}}},
		"180":     {Area{Corners: []Point{{-1, 179}, {1, 179}, {1, -179}, {-1, -179}}}, []Point{{0, 180}, {0, -179.5}}, []Point{{0, 0}, {0, 178}}},
		"pole":    {Area{Corners: []Point{{80, 0}, {80, 120}, {80, -120}}}, []Point{{90, 0}, {88, 60}}, []Point{{81, 60}, {-90, 0}}},
		"zero":    {Area{}, nil, []Point{{}}},
	} {
		for want, points := range map[bool][]Point{true: c.inside, false: c.outside} {
			for _, p := range points {
				if c.area.Contains(p) != want {
					t.Errorf("%s: Contains(%v) is not %t", name, p, want)
				}
			}
		}
	}
}
