package ui

import (
	"cmp"
	"slices"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/ui/internal/scenario"
)

// remoteOptions is how the user wants remotely initiated calls made.
type remoteOptions struct {
	quiet        bool
	commencement client.Commencement
}

func (m *model) ambientItems(user string) []item {
	ambient := func(label, about string, part client.Ambient) item {
		it := choice(label, "", func() {
			_, err := m.phone.Call(client.CallRequest{Targets: []string{user}, Ambient: part})
			m.did(err, 0, "ambient", scenario.Quote(user), scenario.Flag(part == client.AmbientBeHeard, "--be-heard"))
		})
		it.about = about
		return it
	}
	return m.section(user,
		ambient("Listen to that user", "That user's microphone opens, with nothing on that user's screen.", client.AmbientListen),
		ambient("Have that user listen to you", "Your microphone opens, and stays open until the call ends.", client.AmbientBeHeard))
}

// remoteItems has what another user's client can be made to do.
func (m *model) remoteItems(user string) []item {
	o := &m.remote
	modes := []client.Commencement{"", client.Auto, client.Manual, client.ForceAuto}
	answer := choice("Answer mode of a private call", cmp.Or(string(o.commencement), "not given"), func() {
		o.commencement = modes[(slices.Index(modes, o.commencement)+1)%len(modes)]
	})
	answer.stays = true
	line := "remote-call " + scenario.Flag(o.quiet, "--quiet ") + scenario.Flag(o.commencement != "", "--"+string(o.commencement)+" ") + scenario.Quote(user) + " "
	return append(m.section("Make the client of "+user,
		choice("Call you", "", func() { m.callRemotely(client.RemoteCallRequest{User: user}) }),
		m.submenu("Call another user", "", func() []item {
			return m.pickUser(user, line, func(target string) { m.callRemotely(client.RemoteCallRequest{User: user, Target: target}) })
		}),
		m.submenu("Call a group", "", func() []item {
			return m.pickGroup(func(group string) { m.callRemotely(client.RemoteCallRequest{User: user, Group: group}) })
		}),
		m.submenu("Select a group", "", func() []item { return m.pickGroup(func(group string) { m.selectFor(user, group) }) }),
	), m.section("For these calls", m.quietItem(), answer)...)
}

// groupRemoteItems has what other users' clients can be made to do with a group.
func (m *model) groupRemoteItems(group string) []item {
	return append(m.section("Make another user's client",
		m.submenu("Call "+group, "", func() []item {
			return m.pickUser("", "remote-group ", func(user string) { m.callRemotely(client.RemoteCallRequest{User: user, Group: group}) })
		}),
		m.submenu("Select "+group, "", func() []item {
			return m.pickUser("", "select "+scenario.Quote(group)+" for ", func(user string) { m.selectFor(user, group) })
		}),
	), m.section("For the call", m.quietItem())...)
}

func (m *model) quietItem() item {
	it := choice("Tell that user of the request", scenario.OnOff(!m.remote.quiet), func() { m.remote.quiet = !m.remote.quiet })
	it.stays = true
	return it
}

func (m *model) callRemotely(r client.RemoteCallRequest) {
	words := []string{"remote-group", scenario.Quote(r.User), scenario.Quote(r.Group)}
	if r.Notify = !m.remote.quiet; r.Group == "" {
		r.Commencement = m.remote.commencement
		words = []string{"remote-call", scenario.Quote(r.User), scenario.Flag(r.Target != "", scenario.Quote(r.Target)),
			scenario.Flag(r.Commencement != "", "--"+string(r.Commencement))}
	}
	m.did(m.phone.RemoteCall(r), 0, append(words, scenario.Flag(!r.Notify, "--quiet"))...)
}

func (m *model) selectFor(user, group string) {
	m.did(m.phone.SelectGroupFor(user, group), 0, "select", scenario.Quote(group), "for", scenario.Quote(user))
}
