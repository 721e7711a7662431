//go:build !amd64 || purego

package fp

func mul(z, x, y *Element) { mulGeneric(z, x, y) }

func add(z, x, y *Element) { addGeneric(z, x, y) }

func sub(z, x, y *Element) { subGeneric(z, x, y) }

func lookup(z *Element, table *Table, index int) { lookupGeneric(z, table, index) }
