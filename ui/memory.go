package ui

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/history"
	"github.com/mcptt/mcptt/ui/internal/store"
)

// memory is what outlives a run: the call history, and the contacts that were
// added on the screen. Each file serves all the user's MCPTT IDs.
type memory struct {
	lack     error // why nothing can be kept
	calls    store.File[history.Call]
	contacts store.File[addedContact]
}

// addedContact is an item of the contacts file.
type addedContact struct {
	User string `json:"user"` // the MCPTT ID of whose contact it is
	Name string `json:"name"`
}

const maxAddedContacts = 1000

func newMemory(dir string, lack error) memory {
	return memory{lack, store.File[history.Call](filepath.Join(dir, "history.json")), store.File[addedContact](filepath.Join(dir, "contacts.json"))}
}

// recalled brings what memory holds of the user.
type recalled struct {
	calls    []history.Call // the latest first
	contacts []string
	err      error
}

// keep writes a client's calls down until it is closed. It has events of its own
// and tell must not block, so that a stuck terminal loses no call.
func (mem memory) keep(user string, events <-chan client.Event, tell func(recalled)) {
	var list []history.Call
	var names []string
	trouble := mem.lack
	if trouble == nil {
		var added []addedContact
		var err error
		list, trouble = mem.calls.Read()
		added, err = mem.contacts.Read()
		trouble = errors.Join(trouble, err)
		for _, c := range added {
			if c.User == user {
				names = append(names, c.Name)
			}
		}
	}
	tell(recalled{history.Of(user, list), names, trouble})
	tracker := history.NewTracker(user)
	var hidden hiddenCalls
	for e := range events {
		if hidden.hides(e) {
			continue
		}
		c := tracker.See(e)
		if c == nil {
			continue
		}
		list = history.Append(list, *c)
		var err error
		if mem.lack == nil {
			var all []history.Call
			if all, err = mem.calls.Update(func(all []history.Call) []history.Call { return history.Append(all, *c) }); err == nil {
				list = all
			}
		}
		if trouble != nil { // once is enough
			err = nil
		}
		trouble = cmp.Or(trouble, err)
		tell(recalled{history.Of(user, list), names, err})
	}
}

func (m *model) onRecalled(r recalled) {
	if m.past = r.calls; m.added == nil {
		m.added = append([]string{}, inertAll(r.contacts)...)
		for _, name := range m.added {
			m.directory.add(name)
		}
	}
	if r.err != nil {
		m.tell(m.now(), notice, "call history and contacts: "+r.err.Error())
	}
}

func (m *model) addContact(name string) tea.Cmd {
	switch {
	case name == m.name:
		m.done(errors.New("that is you"))
	case slices.Contains(m.directory.names, name):
		m.done(fmt.Errorf("%s is a contact already", name))
	case len(m.added) >= maxAddedContacts:
		m.done(fmt.Errorf("the screen adds at most %d contacts; list more under user.contacts", maxAddedContacts))
	default:
		m.directory.add(name)
		m.directory.cursor, m.added = len(m.directory.names)-1, append(m.added, name)
		return m.remember(name, true)
	}
	return nil
}

func (m *model) removeContact(name string) tea.Cmd {
	if !slices.Contains(m.directory.names, name) {
		m.done(fmt.Errorf("%s is not a contact", name))
		return nil
	}
	m.directory.remove(name)
	if i := slices.Index(m.added, name); i >= 0 {
		m.added = slices.Delete(m.added, i, i+1)
		return m.remember(name, false)
	}
	m.tell(m.now(), notice, name+" will be back at the next start, from user.contacts or the user profile")
	return nil
}

// remember writes a change of the contacts down, after those before it.
func (m *model) remember(name string, listed bool) tea.Cmd {
	mem, contact := m.memory, addedContact{m.config.User.MCPTTID, name}
	before, written := m.writing, make(chan struct{})
	m.writing = written
	return beside(func() error {
		defer close(written)
		if before != nil {
			<-before
		}
		err := mem.lack
		if err == nil {
			_, err = mem.contacts.Update(func(all []addedContact) []addedContact {
				if all = slices.DeleteFunc(all, func(c addedContact) bool { return c == contact }); listed {
					return append(all, contact)
				}
				return all
			})
		}
		if err != nil {
			return fmt.Errorf("the change lasts only until you quit: %w", err)
		}
		return nil
	}, nil)
}
