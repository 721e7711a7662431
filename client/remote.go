package client

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/pidf"
)

// RemoteCallRequest asks another user's client to place a call.
type RemoteCallRequest struct {
	User   string // who is to call
	Target string // the user to be called; with neither this nor Group, ourselves
	Group  string
	Notify bool // tell User of the request
	// For a private call only.
	Commencement Commencement
	Priority     int
}

// withUser runs a command on another user's MCPTT ID.
func (c *Client) withUser(name string, command func(id string) error) error {
	return c.do(func() error {
		ids, err := c.resolveTargets([]string{name})
		if err != nil {
			return err
		}
		return command(ids[0])
	})
}

// SelectGroupFor changes another user's selected group (TS 24.379 10.1.4). A
// ServiceResult follows.
func (c *Client) SelectGroupFor(user, group string) error {
	return c.withUser(user, func(id string) error {
		groupID, err := c.cfg.Resolve(group)
		if err == nil {
			c.ask(question{service: GroupSelection, peer: id, info: mcpttinfo.Info{RequestURI: groupID}})
		}
		return err
	})
}

func (p *petition) selectGroup() error {
	c := p.c
	if !c.cfg.Services.RemoteGroupSelection {
		return errors.New("services.remote_group_selection is off")
	}
	g, err := c.group(p.info.CallingGroupID)
	if err != nil {
		return err
	}
	p.announce(true)
	required := p.info.AffiliationRequired == mcpttinfo.True
	if required {
		c.affiliation.want(&g.claim, true)
	}
	c.affiliation.busy.then(func() {
		ok := !required || g.status == pidf.Affiliated
		if ok {
			c.turnTo(g)
		}
		p.respond(ok)
	})
	return nil
}

var remoteModes = map[Commencement]mcpttinfo.Commencement{
	Auto: mcpttinfo.AutomaticMode, Manual: mcpttinfo.ManualMode, ForceAuto: mcpttinfo.ForceAutoMode,
}

// RemoteCall makes another user's client place a call (TS 24.379 10.1.5 and
// 11.1.7). A ServiceResult follows.
func (c *Client) RemoteCall(request RemoteCallRequest) error {
	return c.withUser(request.User, func(id string) error {
		if request.Group != "" && (request.Target != "" || request.Commencement != "" || request.Priority != 0) {
			return errors.New("a remotely initiated group call takes no user, commencement mode or priority")
		}
		target, err := c.cfg.Resolve(cmp.Or(request.Group, request.Target, c.cfg.User.MCPTTID))
		if err = cmp.Or(err, request.Commencement.check(), checkPriority(request.Priority)); err != nil {
			return err
		}
		q := question{service: RemotePrivateCall, peer: id, info: mcpttinfo.Info{
			NotifyRemoteUser: mcpttinfo.FlagOf(request.Notify), RemoteCommencement: remoteModes[request.Commencement],
		}}
		if request.Group != "" {
			q.service, q.info.RequestURI = RemoteGroupCall, target
		} else {
			q.info.CalledPartyID = target
		}
		if request.Priority > 0 {
			namespace, _, _ := strings.Cut(c.docs.Service.NormalPriority, ".")
			q.info.RemotePriority = fmt.Sprintf("%s.%d", namespace, request.Priority)
		}
		c.ask(q)
		return nil
	})
}

var errNoRemoteCalls = errors.New("services.remote_calls is off")

func (p *petition) callGroup() error {
	c := p.c
	if !c.cfg.Services.RemoteCalls {
		return errNoRemoteCalls
	}
	g, err := c.group(p.info.CallingGroupID)
	if err != nil {
		return err
	}
	p.announce(true)
	if g.call != nil {
		p.respond(true)
		return nil
	}
	return g.originate(GroupRequest{}, errand{report: p.respond})
}

func (p *petition) callUser() error {
	c, info := p.c, p.info
	target := cmp.Or(info.CalledPartyID, p.from)
	p.event.Target = c.cfg.Name(target)
	if !c.cfg.Services.RemoteCalls {
		return errNoRemoteCalls
	}
	request := CallRequest{Targets: []string{target}, Commencement: Auto}
	for mode, name := range remoteModes {
		if name == info.RemoteCommencement {
			request.Commencement = mode
		}
	}
	if level, err := strconv.Atoi(info.RemotePriority[strings.LastIndexByte(info.RemotePriority, '.')+1:]); err == nil && checkPriority(level) == nil {
		request.Priority = level
	}
	p.announce(true)
	_, err := c.originate(request, errand{info: mcpttinfo.Info{RemotelyInitiated: mcpttinfo.True}, unbidden: true, report: p.respond})
	return err
}
