package scenario

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/client"
)

// standIn is the other member of a group in which nobody made themselves known.
const standIn = "member"

// cast is the users and groups of a script's lab, under their names there.
type cast struct {
	users   []string // the recorded user first
	groups  map[string]*group
	width   int               // of the longest name
	count   map[string]int    // of each other user's calls so far
	aliases map[string]string // each with the other user who holds it, or ""
	permits []string          // the lines that switch services on
}

type group struct {
	chat    bool
	members []string // but for the recorded user
}

var fitsLab = regexp.MustCompile(`^[a-z0-9][a-z0-9._-]{0,31}$`)

// labName returns what the lab can call a user or a group.
func labName(name string) string {
	name, _, _ = strings.Cut(strings.TrimPrefix(strings.ToLower(name), "sip:"), "@")
	if fitsLab.MatchString(name) {
		return name
	}
	return fmt.Sprintf("name-%08x", crc32.ChecksumIEEE([]byte(name)))
}

// newCast finds everybody who has a part.
func newCast(user string, steps []*step) *cast {
	c := &cast{users: []string{labName(user)}, groups: map[string]*group{}, count: map[string]int{}, aliases: map[string]string{}}
	groupOf, targetOf := map[client.CallID]string{}, map[client.CallID]string{}
	var called []string // aliases
	begin := func(info client.CallInfo, users ...string) {
		groupOf[info.Call] = info.Group
		if g := c.add(info.Group, users...); g != nil {
			g.chat = info.Type == client.Chat
		}
	}
	for _, s := range steps {
		switch e := s.event.(type) {
		case client.CallOutgoing:
			if e.Group != "" {
				e.Targets = nil
			} else if len(e.Targets) == 1 {
				targetOf[e.Call] = labName(e.Targets[0])
			}
			begin(e.CallInfo, e.Targets...)
		case client.CallIncoming:
			if !e.Hidden {
				begin(e.CallInfo, cmp.Or(e.From, standIn))
				c.permit(e.Ambient != "", user, "ambient_listening")
			}
		case client.CallEstablished:
			if name, peer := targetOf[e.Call], labName(e.Peer); name != "" && e.Peer != "" && name != peer && c.aliases[name] == "" {
				c.hold(name, peer)
			}
		case client.ServiceRequest:
			if e.Accepted {
				c.add(e.Group, e.From, e.Target)
				c.permit(e.Service == client.RemoteGroupCall || e.Service == client.RemotePrivateCall, user, "remote_calls")
			}
		case client.CallUpdated:
			c.add(groupOf[e.Call], e.By)
		case client.FloorTaken:
			c.add(groupOf[e.Call], e.By)
		case client.Alert:
			c.add(e.Group, e.From, e.By)
		case nil:
			if len(s.words) > 1 && s.words[0] == "affiliate" {
				c.add(s.words[1])
			}
			if alias := c.addRequest(s.words); alias != "" {
				called = append(called, alias)
			}
		}
	}
	c.placeAliases(called)
	for name, g := range c.groups {
		if g.members == nil {
			c.add(name, standIn)
		}
	}
	for _, name := range c.users {
		c.width = max(c.width, len(name))
	}
	return c
}

// addRequest notes whom and what a command names. It returns the alias that the
// command sends a call to, if any.
func (c *cast) addRequest(words []string) (called string) {
	r := requestOf(words)
	c.add("", r.users...)
	for _, name := range r.groups {
		c.add(name, r.users...)
	}
	if len(r.users) > 0 {
		c.permit(words[0] == "ambient", r.users[0], "ambient_listening")
		c.permit(strings.HasPrefix(words[0], "remote-"), r.users[0], "remote_calls")
	}
	if r.alias != "" && !c.isAlias(r.alias) {
		c.aliases[r.alias] = ""
	}
	return Flag(!slices.Contains([]string{"alias", "speak-as", "bind"}, words[0]), r.alias)
}

// placeAliases gives a holder to each alias that is called, and takes aliases out
// of the users: only the answer to a call may have told which is which.
func (c *cast) placeAliases(called []string) {
	for _, alias := range called {
		if c.aliases[alias] == "" {
			c.hold(alias, standIn)
		}
	}
	c.users = slices.DeleteFunc(c.users, c.isAlias)
}

func (c *cast) permit(wanted bool, user, service string) {
	if line := labName(user) + ": set services." + service + " true"; wanted && !slices.Contains(c.permits, line) {
		c.permits = append(c.permits, line)
	}
}

func (c *cast) isAlias(name string) bool {
	_, is := c.aliases[labName(name)]
	return is
}

func (c *cast) hold(alias, user string) {
	c.add("", user)
	c.aliases[alias] = user
}

// reach returns the user whom a call to a user or an alias rings.
func (c *cast) reach(name string) string { return cmp.Or(c.aliases[name], name) }

// seat gives another user one call more.
func (c *cast) seat(user string) seat {
	c.count[user]++
	return seat{user, c.count[user]}
}

// add notes users, as members of a group if one is named.
func (c *cast) add(groupName string, users ...string) (g *group) {
	if groupName != "" {
		g = cmp.Or(c.groups[labName(groupName)], &group{})
		c.groups[labName(groupName)] = g
	}
	for _, user := range users {
		name := labName(user)
		if user == "" || name == c.users[0] {
			continue
		}
		if !slices.Contains(c.users, name) {
			c.users = append(c.users, name)
		}
		if g != nil && !slices.Contains(g.members, name) {
			g.members = append(g.members, name)
		}
	}
	return g
}

// setUp returns the lines that make the lab.
func (c *cast) setUp() []string {
	lines := []string{"lab " + strings.Join(c.users, " ")}
	for _, name := range slices.Sorted(maps.Keys(c.groups)) {
		g := c.groups[name]
		members := strings.Join(append(c.users[:1:1], g.members...), ",")
		lines = append(lines, "lab-group "+name+Flag(g.chat, " chat")+" members="+members)
	}
	var claims []string
	for _, name := range slices.Sorted(maps.Keys(c.aliases)) {
		lines = append(lines, "lab-alias "+name+" shared take-over")
		if user := c.aliases[name]; user != "" {
			claims = append(claims, user+": alias "+name)
		}
	}
	return slices.Concat(lines, c.permits, claims)
}
