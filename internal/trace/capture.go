package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/mcptt/mcptt/internal/trace/internal/mask"
	"github.com/mcptt/mcptt/internal/trace/internal/pcap"
	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// captureQueue is how many packets may wait for a slow disk or pipe.
const captureQueue = 1 << 14

// Capture writes packets to a pcapng file. It is safe for concurrent use, so one
// Capture can serve all the clients in a process and their lab: a packet that
// both of its ends tap is written once.
//
// Tap only queues. One goroutine writes, and flushes whenever the queue is empty,
// so the file can be read at any time, and after the process was killed.
type Capture struct {
	queue chan wire.Packet
	done  chan struct{}
	err   error // of the writer; read it after done

	mu      sync.Mutex
	seen    *sightings
	dropped int
	closed  bool
}

// Create starts a capture in a file that only its owner can read, as it may hold speech.
func Create(path string) (*Capture, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot write the capture %s: %w", text.Printable(path), withoutPath(err))
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		_ = file.Chmod(0o600) // for a file that was there; some file systems have no modes
	}
	return NewCapture(file)
}

// NewCapture starts a capture that goes to w, and closes w at its end.
func NewCapture(w io.WriteCloser) (*Capture, error) {
	file, err := pcap.NewWriter(w)
	if err != nil {
		w.Close()
		return nil, fmt.Errorf("cannot write the capture: %w", err)
	}
	c := &Capture{queue: make(chan wire.Packet, captureQueue), done: make(chan struct{}), seen: newSightings()}
	go func() {
		defer close(c.done)
		c.err = cmp.Or(c.write(file), w.Close())
	}()
	return c, nil
}

// Tap records a packet. It never blocks, and does nothing after Close.
func (c *Capture) Tap(p wire.Packet) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed || !c.seen.first(p) {
		return
	}
	// Floor control is protected only as far as the server, like SIP in TLS, and
	// is written in clear like it, so that other tools can dissect it.
	if p.Clear != nil {
		p.Data = p.Clear
	}
	p.Data, p.Clear = bytes.Clone(p.Data), nil
	select {
	case c.queue <- p:
	default:
		c.dropped++
	}
}

func (c *Capture) write(file *pcap.Writer) error {
	for p := range c.queue {
		if p.Protocol == wire.SIP {
			mask.Secrets(p.Data)
		}
		err := file.Write(p)
		if err == nil && len(c.queue) == 0 {
			err = file.Flush()
		}
		if err != nil {
			return err
		}
	}
	return file.Flush()
}

// Close writes what is queued and closes the file. It reports an error if the
// capture is not complete.
func (c *Capture) Close() error {
	c.mu.Lock()
	if !c.closed {
		c.closed = true
		close(c.queue)
	}
	dropped := c.dropped
	c.mu.Unlock()
	<-c.done
	switch {
	case c.err != nil:
		return fmt.Errorf("the capture is incomplete: %w", c.err)
	case dropped > 0:
		return fmt.Errorf("the capture lacks %d packets, which came faster than they could be written", dropped)
	}
	return nil
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
