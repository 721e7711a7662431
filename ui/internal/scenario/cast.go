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
	users  []string // the recorded user first
	groups map[string]*group
	width  int            // of the longest name
	count  map[string]int // of each other user's calls so far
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
	c := &cast{users: []string{labName(user)}, groups: map[string]*group{}, count: map[string]int{}}
	groupOf := map[client.CallID]string{}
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
			}
			begin(e.CallInfo, e.Targets...)
		case client.CallIncoming:
			begin(e.CallInfo, cmp.Or(e.From, standIn))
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
		}
	}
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
	return lines
}
