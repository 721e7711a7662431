//go:build !purego

package fp

import "golang.org/x/sys/cpu"

//go:norace
func mul(z, x, y *Element) {
	if cpu.X86.HasADX && cpu.X86.HasBMI2 {
		mulADX(z, x, y)
	} else {
		mulGeneric(z, x, y)
	}
}

//go:noescape
func mulADX(z, x, y *Element)

// The rest needs only instructions that every amd64 processor has.

//go:noescape
func add(z, x, y *Element)

//go:noescape
func sub(z, x, y *Element)

//go:noescape
func lookup(z *Element, table *Table, index int)
