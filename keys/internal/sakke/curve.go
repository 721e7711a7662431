package sakke

import (
	"errors"
	"slices"

	"github.com/mcptt/mcptt/keys/internal/fp"
)

// affine is a finite point of the curve y² = x³ - 3x.
type affine struct{ x, y fp.Element }

// point is (x/z, y/z), or infinity if only y is not 0. Adding points from
// outside the subgroup of order q can give (0:0:0), which then stays.
type point struct{ x, y, z fp.Element }

var errSubgroup = errors.New("the point is not in the SAKKE group")

func parsePoint(b []byte) (*affine, error) {
	if len(b) != pointSize || b[0] != 4 {
		return nil, errors.New("a SAKKE point must have 257 bytes and start with 04")
	}
	var a affine
	if _, err := a.x.SetBytes(b[1 : 1+fp.Size]); err != nil {
		return nil, err
	}
	if _, err := a.y.SetBytes(b[1+fp.Size:]); err != nil {
		return nil, err
	}
	var left, right, threeX fp.Element
	right.Square(&a.x).Mul(&right, &a.x).Sub(&right, threeX.Triple(&a.x))
	if left.Square(&a.y).Equal(&right) == 0 {
		return nil, errors.New("the point is not on the SAKKE curve")
	}
	return &a, nil
}

func (a *affine) bytes() []byte { return slices.Concat([]byte{4}, a.x.Bytes(), a.y.Bytes()) }

func (a *affine) negated() *affine {
	minus := *a
	minus.y.Neg(&a.y)
	return &minus
}

func (a *affine) projective() point { return point{a.x, a.y, fp.One()} }

func infinity() point { return point{y: fp.One()} }

func (p *point) isInfinity() bool { return p.z.IsZero()&^p.y.IsZero() == 1 }

// affine fails if p is not finite.
func (p *point) affine() (*affine, error) {
	if p.z.IsZero() == 1 {
		return nil, errors.New("the point is at infinity")
	}
	var inverse fp.Element
	return p.scaled(inverse.Invert(&p.z)), nil
}

func (p *point) scaled(inverseZ *fp.Element) *affine {
	var a affine
	a.x.Mul(&p.x, inverseZ)
	a.y.Mul(&p.y, inverseZ)
	return &a
}

func (p *point) equal(a *affine) bool {
	scaled := (&point{x: a.x, y: a.y}).scaled(&p.z)
	return p.x.Equal(&scaled.x)&p.y.Equal(&scaled.y)&^p.z.IsZero() == 1
}

// double sets p = 2p. With d = x² + 3z² and e = 2yz that is
// (d²e : d(2(x² - 3z²)² - d²) : e³).
func (p *point) double() {
	var xx, zz3, d, dd, e, f fp.Element
	wasInfinite := p.z.IsZero()
	y := p.y
	xx.Square(&p.x)
	zz3.Square(&p.z).Triple(&zz3)
	dd.Square(d.Add(&xx, &zz3))
	e.Mul(&p.y, &p.z).Add(&e, &e)
	f.Sub(&xx, &zz3).Square(&f).Add(&f, &f).Sub(&f, &dd)
	p.x.Mul(&dd, &e)
	p.y.Mul(&d, &f).SetIf(&y, wasInfinite)
	p.z.Square(&e).Mul(&p.z, &e)
}

// add sets p = p + a. The formula (Renes, Costello and Batina 2016, for the
// coefficients -3 and 0) has no special cases in a group of odd order.
func (p *point) add(a *affine) {
	var xx, yy, xy, xz3, yz, t, u fp.Element
	xx.Mul(&p.x, &a.x)
	yy.Mul(&p.y, &a.y)
	xy.Mul(t.Add(&p.x, &p.y), u.Add(&a.x, &a.y)).Sub(&xy, &xx).Sub(&xy, &yy)
	xz3.Mul(&a.x, &p.z).Add(&xz3, &p.x).Triple(&xz3)
	yz.Mul(&a.y, &p.z).Add(&yz, &p.y)

	var sum, difference, v, w fp.Element
	sum.Add(&yy, &xz3)
	difference.Sub(&yy, &xz3)
	v.Triple(&p.z).Add(&v, &xx).Triple(&v)
	w.Sub(&xx, &p.z).Triple(&w)

	p.x.Add(t.Mul(&xy, &sum), u.Mul(&yz, &v))
	p.y.Sub(t.Mul(&sum, &difference), u.Mul(&w, &v))
	p.z.Add(t.Mul(&yz, &difference), u.Mul(&xy, &w))
}

// normalise converts finite points at the price of one inversion.
func normalise(points []point) []affine {
	inverses := make([]fp.Element, len(points))
	for i := range points {
		inverses[i] = points[i].z
	}
	fp.InvertAll(inverses)
	result := make([]affine, len(points))
	for i := range points {
		result[i] = *points[i].scaled(&inverses[i])
	}
	return result
}
