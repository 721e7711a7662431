package script

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/wire/text"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
)

// setting is the arguments of a set line.
type setting struct{ key, value string }

// simpleName is what a user of the lab, or a KMS, may be called.
var simpleName = text.Pattern(`^[a-z0-9][a-z0-9._-]{0,31}$`)

func parseName(word string) (string, error) {
	name := strings.ToLower(labName(word))
	if !simpleName().MatchString(name) {
		return "", fmt.Errorf("%q cannot be a name in the lab; use up to 32 letters, digits, dots, hyphens and underscores", word)
	}
	return name, nil
}

func labUser(name string) *user { return &user{name: name, account: &lab.User{Name: name}} }

func parseLab(p *parser, args []string) (action, error) {
	switch {
	case p.script.lab != nil:
		return nil, errors.New("the script has a lab already; name all users in one lab line")
	case len(args) == 0:
		return nil, errUsage
	case len(args) > maxUsers:
		return nil, fmt.Errorf("that is more than the limit of %d users", maxUsers)
	case len(p.script.users) > 0:
		return nil, errors.New("lab must be the first line that names a user; move it up")
	}
	p.script.lab = &lab.Options{}
	for _, arg := range args {
		if strings.Contains(arg, "/") {
			if err := p.addDevice(arg); err != nil {
				return nil, err
			}
			continue
		}
		name, err := parseName(arg)
		if err != nil {
			return nil, err
		}
		if slices.Contains(p.script.Users(), name) {
			return nil, fmt.Errorf("%s is named twice", name)
		}
		p.script.users = append(p.script.users, labUser(name))
	}
	return nil, nil
}

func parseNeeds(p *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	codec, err := choose("codec", args[0], []audio.Codec{audio.AMRWB, audio.PCMU, audio.PCMA})
	p.script.needs = append(p.script.needs, codec)
	return nil, err
}

func parseSet(p *parser, args []string) (action, error) {
	if len(args) != 2 {
		return nil, errUsage
	}
	s := setting{strings.ToLower(args[0]), args[1]}
	switch {
	case strings.HasPrefix(s.key, "audio.") && isWAV(s.value), (strings.HasPrefix(s.key, "documents.") || s.key == "location.track") && s.value != "":
		s.value = p.path(s.value)
	case s.key == "security.key_files" && s.value != "":
		files := strings.Split(s.value, ",")
		for i, file := range files {
			files[i] = p.path(strings.TrimSpace(file))
		}
		s.value = strings.Join(files, ",")
	}
	p.user.settings = append(p.user.settings, s)
	return nil, config.Default().Set(s.key, s.value)
}

func parseTransport(p *parser, args []string) (_ action, err error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	p.user.transport, err = choose("transport", args[0], []string{"udp", "tcp"})
	return nil, err
}

func parseRight(word string) (config.Right, error) {
	return choose("right", strings.TrimPrefix(strings.ToLower(word), "allow-"), config.Rights())
}

func parseWithout(p *parser, args []string) (action, error) {
	if len(args) == 0 {
		return nil, errUsage
	}
	for _, arg := range args {
		right, err := parseRight(arg)
		if err != nil {
			return nil, err
		}
		p.user.account.Deny = append(p.user.account.Deny, right)
	}
	return nil, nil
}

func parseMayCall(p *parser, args []string) (action, error) {
	names, err := p.labUsers(args)
	p.user.account.MayCall = append(p.user.account.MayCall, names...)
	return nil, err
}

func parseKMS(p *parser, args []string) (_ action, err error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	p.user.account.KMS, err = parseName(args[0])
	return nil, err
}

// timer is one of the lab's timers, under its name in scripts.
type timer struct {
	name  string
	value *time.Duration
}

func timers(opts *lab.Options) []timer {
	return []timer{
		{"talk-limit", &opts.TalkLimit},
		{"hang-time", &opts.HangTime},
		{"cancel-wait", &opts.CancelWait},
		{"min-se", &opts.MinSE},
		{"ambient-limit", &opts.AmbientLimit},
		{"report-every", &opts.ReportEvery},
	}
}

func parseTimer(p *parser, args []string) (action, error) {
	if len(args) != 2 {
		return nil, errUsage
	}
	t, err := chooseBy("timer", args[0], timers(p.script.lab), func(t timer) string { return t.name })
	if err != nil {
		return nil, err
	}
	if *t.value, err = parseDuration(args[1]); err == nil && *t.value == 0 {
		err = errors.New("a timer must be longer than 0s")
	}
	return nil, err
}

func parseDeny(_ *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	right, err := parseRight(args[0])
	return func(_ context.Context, c *Console) error { return c.lab.Deny(c.name, right) }, err
}

func parseFault(_ *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	fault, err := choose("fault", args[0], lab.Faults())
	return func(_ context.Context, c *Console) error { return c.lab.Inject(fault, c.name) }, err
}
