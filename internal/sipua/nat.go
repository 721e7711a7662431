package sipua

// BehindNAT reports whether a neighbour has seen us at another IP address than our own.
func (e *Endpoint) BehindNAT() bool { return e.public.IsValid() && e.public.Addr() != e.Addr().Addr() }
