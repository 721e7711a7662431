package sakke

import (
	"crypto/subtle"

	"github.com/mcptt/mcptt/keys/internal/fp"
)

// Every multiplication and power in SAKKE can be given a fixed base: P, Z or g.
// They use the comb of Lim and Lee. A scalar is cut into blocks*teeth rows of
// columns bits; one column of one block indexes a table of sums of the rows'
// bases. Building the tables costs about one multiplication without them.
const (
	teeth   = 6 // 1<<teeth is fp.TableSize
	blocks  = 3
	columns = (8*fp.Size + blocks*teeth - 1) / (blocks * teeth)
)

// scalar is a big-endian number.
type scalar [fp.Size]byte

// index returns the table index for one column of one block.
//
//go:norace
func (s *scalar) index(block, column int) int {
	index := 0
	for tooth := range teeth {
		if bit := (block*teeth+tooth)*columns + column; bit < 8*len(s) {
			index |= int(s[len(s)-1-bit/8]>>(bit%8)&1) << tooth
		}
	}
	return index
}

// comb holds multiples of one point. Entry 0 of each table is unused.
type comb [blocks]struct{ x, y fp.Table }

func newComb(base *affine) *comb {
	rows := make([]point, blocks*teeth)
	rows[0] = base.projective()
	for i := 1; i < len(rows); i++ {
		rows[i] = rows[i-1]
		for range columns {
			rows[i].double()
		}
	}
	bases := normalise(rows)

	sums := make([]point, blocks*fp.TableSize)
	for block := range blocks {
		table := sums[block*fp.TableSize:]
		table[0] = infinity()
		for tooth := range teeth {
			for rest := range 1 << tooth {
				table[1<<tooth|rest] = table[rest]
				table[1<<tooth|rest].add(&bases[block*teeth+tooth])
			}
		}
		table[0] = rows[0] // any finite point, for normalise
	}
	c := new(comb)
	for i, sum := range normalise(sums) {
		table := &c[i/fp.TableSize]
		table.x[i%fp.TableSize], table.y[i%fp.TableSize] = sum.x, sum.y
	}
	return c
}

// term is the multiple [factor]base.
type term struct {
	factor *scalar
	base   *comb
}

// multiply returns the sum of the terms, in time independent of the factors.
func multiply(terms ...term) *point {
	sum := infinity()
	var entry affine
	for column := columns - 1; column >= 0; column-- {
		sum.double()
		for _, t := range terms {
			for block := range blocks {
				index := t.factor.index(block, column)
				entry.x.Lookup(&t.base[block].x, index)
				entry.y.Lookup(&t.base[block].y, index)
				next := sum
				next.add(&entry)
				used := 1 - subtle.ConstantTimeByteEq(uint8(index), 0)
				sum.x.SetIf(&next.x, used)
				sum.y.SetIf(&next.y, used)
				sum.z.SetIf(&next.z, used)
			}
		}
	}
	return &sum
}

// powers is the comb of a pairing value. An entry t stands for 1 + it.
type powers [blocks]fp.Table

func newPowers(base *fp.Element) *powers {
	table := new(powers)
	row := value{fp.One(), *base}
	for block := range blocks {
		var products [fp.TableSize]value
		var inverses fp.Table
		products[0].re = fp.One()
		for tooth := range teeth {
			for rest := range 1 << tooth {
				products[1<<tooth|rest] = products[rest]
				products[1<<tooth|rest].mul(&row)
			}
			for range columns {
				row.square()
			}
		}
		for i := range products {
			inverses[i] = products[i].re
		}
		fp.InvertAll(inverses[:])
		for i := range products {
			table[block][i].Mul(&products[i].im, &inverses[i])
		}
	}
	return table
}

// raise returns the base to the power of exponent, in time independent of it.
func (p *powers) raise(exponent *scalar) *fp.Element {
	result, entry := value{re: fp.One()}, value{re: fp.One()}
	for column := columns - 1; column >= 0; column-- {
		result.square()
		for block := range blocks {
			entry.im.Lookup(&p[block], exponent.index(block, column))
			result.mul(&entry)
		}
	}
	return result.representative()
}
