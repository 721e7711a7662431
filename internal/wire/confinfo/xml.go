package confinfo

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/xmldoc"
)

const (
	namespace      = "urn:ietf:params:xml:ns:conference-info"
	aliasNamespace = "urn:3gpp:ns:mcpttConfInfo:1.0"
)

// Limits on a document and on a Roster.
const (
	MaxUsers     = 5000
	MaxEndpoints = 100 // of one user
)

func (s State) String() string {
	switch s {
	case Partial:
		return "partial"
	case Deleted:
		return "deleted"
	}
	return "full"
}

func readState(e *xmldoc.Element) (State, error) {
	name := cmp.Or(e.Attr("state"), Full.String())
	for s := range Deleted + 1 {
		if strings.EqualFold(name, s.String()) {
			return s, nil
		}
	}
	return Full, fmt.Errorf("state %.20q is not full, partial or deleted", name)
}

// Parse reads a document.
func Parse(data []byte) (Info, error) {
	i, err := parse(data)
	if err != nil {
		return Info{}, fmt.Errorf("conference-info: %w", err)
	}
	return i, nil
}

func parse(data []byte) (Info, error) {
	root, err := xmldoc.Parse(data, "conference-info")
	if err != nil {
		return Info{}, err
	}
	version, err := strconv.ParseUint(cmp.Or(root.Attr("version"), "0"), 10, 32)
	if err != nil {
		return Info{}, fmt.Errorf("version %.20q is not a number of 32 bits", root.Attr("version"))
	}
	i := Info{Group: text.Printable(root.Attr("entity")), Version: uint32(version)}
	if i.State, err = readState(root); err != nil {
		return i, err
	}
	users := root.Find("users")
	if i.Users, err = readAll(users, "user", MaxUsers, readUser); err != nil {
		return i, err
	}
	// <users> is full by default, but some servers rely on the states inside it.
	state, err := readState(users)
	changes := slices.ContainsFunc(i.Users, func(u User) bool { return u.State != Full })
	i.AllUsers = i.State == Partial && users != nil && state != Partial && !changes
	return i, err
}

func readAll[T any](parent *xmldoc.Element, name string, most int, read func(*xmldoc.Element) (T, error)) ([]T, error) {
	elements := parent.All(name)
	if len(elements) > most {
		return nil, fmt.Errorf("there are more than %d <%s> elements in one place", most, name)
	}
	var all []T
	for _, element := range elements {
		one, err := read(element)
		if err != nil {
			return nil, err
		}
		all = append(all, one)
	}
	return all, nil
}

func readUser(e *xmldoc.Element) (u User, err error) {
	u = User{ID: text.Printable(e.Attr("entity")), DisplayName: text.Printable(e.Value("display-text"))}
	if u.ID == "" {
		return u, errors.New("a <user> lacks its entity")
	}
	if u.State, err = readState(e); err == nil {
		u.Endpoints, err = readAll(e, "endpoint", MaxEndpoints, readEndpoint)
	}
	return u, err
}

func readEndpoint(e *xmldoc.Element) (Endpoint, error) {
	state, err := readState(e)
	return Endpoint{
		URI:    text.Printable(e.Attr("entity")),
		State:  state,
		Status: Status(text.Printable(strings.ToLower(e.Value("status")))),
		Alias:  text.Printable(e.Value("functional-alias")),
	}, err
}

// Marshal writes the document.
func (i Info) Marshal() []byte {
	users := xmldoc.New("users")
	if i.State == Partial && !i.AllUsers {
		withState(users, Partial)
	}
	for _, u := range i.Users {
		user := withState(xmldoc.New("user", xmldoc.Leaf("display-text", u.DisplayName)).With("entity", u.ID), u.State)
		for _, e := range u.Endpoints {
			alias := xmldoc.Leaf("functional-alias", e.Alias).With("xmlns", aliasNamespace)
			user.Add(withState(xmldoc.New("endpoint", xmldoc.Leaf("status", string(e.Status)), alias).With("entity", e.URI), e.State))
		}
		users.Add(user)
	}
	return xmldoc.New("conference-info", users).With("xmlns", namespace).With("entity", i.Group).
		With("state", i.State.String()).With("version", strconv.FormatUint(uint64(i.Version), 10)).Marshal()
}

func withState(e *xmldoc.Element, s State) *xmldoc.Element {
	if s == Full {
		return e
	}
	return e.With("state", s.String())
}
