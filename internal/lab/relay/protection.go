package relay

import (
	"sync/atomic"

	"github.com/mcptt/mcptt/internal/wire/floorcrypt"
)

// Protection is the SRTCP state that all ports of one client share
// (TS 24.380 clause 13). The zero value leaves control messages in clear.
type Protection struct {
	context atomic.Pointer[floorcrypt.Context]
	ssrcs   floorcrypt.SSRCs
}

// Use puts every control message from now on under a client-server key.
// It must not run at the same time as another Use or Clear.
func (p *Protection) Use(csk floorcrypt.Key) error {
	context := p.context.Load()
	if context == nil {
		context = floorcrypt.New(floorcrypt.Server)
	}
	err := context.Use(csk)
	if err == nil {
		p.context.Store(context)
	}
	return err
}

// Clear forgets the keys.
func (p *Protection) Clear() { p.context.Store(nil) }
