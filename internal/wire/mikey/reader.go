package mikey

// reader takes fields off the front of a message. Past the end it yields
// zeros and sets short, so that a payload needs only one check.
type reader struct {
	rest  []byte
	short bool
}

func (r *reader) bytes(n int) []byte {
	if n > len(r.rest) {
		r.rest, r.short = nil, true
		return nil
	}
	field := r.rest[:n:n]
	r.rest = r.rest[n:]
	return field
}

// number reads a big-endian number of size bytes.
func (r *reader) number(size int) (n uint64) {
	for _, b := range r.bytes(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (r *reader) byte() byte { return byte(r.number(1)) }

// sized reads a field that follows its length, which takes size bytes.
func (r *reader) sized(size int) []byte { return r.bytes(int(r.number(size))) }
