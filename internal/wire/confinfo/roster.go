package confinfo

import (
	"cmp"
	"slices"
)

// Roster is what the notifications of one subscription add up to (RFC 4575 4.6).
// The zero value has seen none.
type Roster struct {
	version uint32
	known   bool
	users   []User
}

// Users returns the users in the order that they appeared. Later notifications
// do not change the result.
func (r *Roster) Users() []User { return r.users }

// Apply takes in a notification, unless it is older than the last. It returns
// false and changes nothing if one was missed before it, or the roster would
// outgrow its limits; refreshing the subscription then brings the full state.
func (r *Roster) Apply(i Info) (inStep bool) {
	switch {
	case r.known && i.Version < r.version:
		return true
	case i.State != Partial: // even at the same version, as some servers never raise it
	case r.known && i.Version == r.version:
		return true
	case !r.known || i.Version != r.version+1:
		return false
	}
	var users []User
	if i.State == Partial && !i.AllUsers {
		users = r.users
	}
	if i.State != Deleted {
		users = merge(users, i.Users)
	}
	if len(users) > MaxUsers || slices.ContainsFunc(users, func(u User) bool { return len(u.Endpoints) > MaxEndpoints }) {
		return false
	}
	*r = Roster{i.Version, true, users}
	return true
}

// element is a User or an Endpoint.
type element[T any] interface {
	identify() (key string, state State)
	// over returns the full element that results from laying this one over old.
	over(old T) T
}

// merge returns a new list, with the changes made. It indexes only the changes,
// which are few beside a large roster. old is the result of an earlier merge.
func merge[T element[T]](old, changes []T) []T {
	pending := map[string][]T{}
	for _, e := range changes {
		key, _ := e.identify()
		pending[key] = append(pending[key], e)
	}
	merged := slices.Grow([]T(nil), len(old))
	settle := func(key string, e T, present bool) {
		for _, change := range pending[key] {
			_, state := change.identify()
			if state != Partial {
				e = *new(T)
			}
			if present = state != Deleted; present {
				e = change.over(e)
			}
		}
		if delete(pending, key); present {
			merged = append(merged, e)
		}
	}
	for _, e := range old {
		key, _ := e.identify()
		settle(key, e, true)
	}
	for _, e := range changes {
		key, _ := e.identify()
		settle(key, *new(T), false)
	}
	if len(merged) == 0 {
		return nil
	}
	return merged
}

func (u User) identify() (string, State) { return u.ID, u.State }

func (u User) over(old User) User {
	merged := User{ID: u.ID, DisplayName: cmp.Or(u.DisplayName, old.DisplayName), Endpoints: merge(old.Endpoints, u.Endpoints)}
	if len(merged.Endpoints) == 0 && len(u.Endpoints) > 0 {
		// Without any endpoint, a user whose last one has gone would count as present.
		merged.Endpoints = []Endpoint{{URI: u.Endpoints[0].URI, Status: Disconnected}}
	}
	return merged
}

func (e Endpoint) identify() (string, State) { return e.URI, e.State }

func (e Endpoint) over(old Endpoint) Endpoint {
	return Endpoint{URI: e.URI, Status: cmp.Or(e.Status, old.Status), Alias: cmp.Or(e.Alias, old.Alias)}
}
