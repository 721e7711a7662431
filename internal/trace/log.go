package trace

import (
	"sort"
	"sync"
	"time"

	"github.com/mcptt/mcptt/internal/wire"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// Limits of a Log.
const (
	logEntries = 5000
	logBytes   = 8 << 20
)

// Log keeps the latest 5000 entries, or fewer if they take more than 8 MiB. It is
// safe for concurrent use, and keeps a packet once even if both its ends tap it.
type Log struct {
	changed chan struct{}

	mu      sync.Mutex
	entries []*Entry
	size    int
	lastID  uint64
	seen    *sightings
	bursts  *bursts
}

// NewLog returns an empty log.
func NewLog() *Log {
	return &Log{changed: make(chan struct{}, 1), seen: newSightings(), bursts: newBursts()}
}

// Tap records a packet. Speech takes one entry for each talk burst.
func (l *Log) Tap(p wire.Packet) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.seen.first(p) {
		return
	}
	if e := l.bursts.entryFor(p); e != nil {
		l.add(e)
	}
}

// Note records something that is no packet, such as a change of state.
func (l *Log) Note(at time.Time, note string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.add(&Entry{Packet: wire.Packet{Time: at}, Note: text.Printable(note)})
}

func (l *Log) add(e *Entry) {
	l.lastID++
	e.ID = l.lastID
	l.entries = append(l.entries, e)
	l.size += e.size()
	for len(l.entries) > logEntries || l.size > logBytes {
		l.size -= l.entries[0].size()
		l.entries[0], l.entries = nil, l.entries[1:]
	}
	select {
	case l.changed <- struct{}{}:
	default:
	}
}

// Since returns the entries after the one with that ID, oldest first; 0 gives
// all. The caller must not change their Data.
func (l *Log) Since(id uint64) []Entry {
	l.mu.Lock()
	defer l.mu.Unlock()
	var entries []Entry
	for _, e := range l.entries[sort.Search(len(l.entries), func(i int) bool { return l.entries[i].ID > id }):] {
		entries = append(entries, *e)
	}
	return entries
}

// Changed has a value ready whenever entries were added since it was last read.
// A talk burst that only grows does not count. It serves one reader.
func (l *Log) Changed() <-chan struct{} { return l.changed }
