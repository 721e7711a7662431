package load

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const maxTemplate = 1 << 20

// roster is the users of a run, by number.
type roster struct {
	first, last int
	digits      int // a range that starts with 0 sets the width of its numbers
	groupSize   int
	read        func(n int, overrides []config.Override) (*config.Config, error)
	files       []string // that read draws on
}

func (r *roster) size() int { return r.last - r.first + 1 }

// newRoster leaves read unset if the users are to come from a lab.
func newRoster(p Plan) (*roster, error) {
	r := &roster{first: 1, last: cmp.Or(p.Clients, max(p.GroupSize, defaultClients)), groupSize: p.partySize()}
	var err error
	if p.Range != "" {
		err = r.parseRange(p.Range)
	}
	switch counted := p.Range != "" || p.Clients != 0; {
	case err != nil:
	case p.Dir != "":
		err = r.useFolder(p.Dir, counted)
	case p.Template != "" && !counted:
		err = errors.New("say which users the template stands for, with --range FIRST-LAST or --clients N")
	case p.Template != "":
		err = r.useTemplate(p.Template)
	}
	switch {
	case err != nil:
		return nil, err
	case r.size() > maxClients:
		return nil, fmt.Errorf("one run takes %d clients, not %d; share them among machines with --range", maxClients, r.size())
	case r.size() < r.groupSize:
		return nil, fmt.Errorf("a call needs %d clients, and there are %d; give more users or a smaller --group-size", r.groupSize, r.size())
	}
	return r, nil
}

func (r *roster) parseRange(s string) error {
	from, to, _ := strings.Cut(s, "-")
	first, errFirst := strconv.ParseUint(from, 10, strconv.IntSize-2)
	last, errLast := strconv.ParseUint(to, 10, strconv.IntSize-2)
	if errFirst != nil || errLast != nil || last < first || len(from) > 20 {
		return fmt.Errorf("--range %.40q is not a range; give FIRST-LAST, such as 501-1000", s)
	}
	if r.first, r.last = int(first), int(last); from[0] == '0' {
		r.digits = len(from)
	}
	return nil
}

// useFolder puts shorter names first, so that user9 comes before user10.
func (r *roster) useFolder(dir string, counted bool) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return fmt.Errorf("--dir %s cannot be read: %w", text.Printable(dir), errors.Unwrap(err))
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		return e.IsDir() || e.Name()[0] == '.' || !strings.EqualFold(filepath.Ext(e.Name()), ".toml") || isSecondFile(dir, e.Name())
	})
	slices.SortStableFunc(entries, func(a, b os.DirEntry) int { return len(a.Name()) - len(b.Name()) })
	if !counted {
		r.last = len(entries)
	}
	switch {
	case len(entries) == 0:
		return fmt.Errorf("%s has no .toml files; name a folder with a configuration for each user", text.Printable(dir))
	case r.first < 1 || r.last > len(entries):
		return fmt.Errorf("%s has users 1 to %d, not %d to %d", text.Printable(dir), len(entries), r.first, r.last)
	}
	for _, e := range entries {
		r.files = append(r.files, filepath.Join(dir, e.Name()))
	}
	r.read = func(n int, o []config.Override) (*config.Config, error) { return config.Load(r.files[n-1], o...) }
	return nil
}

// secondFile matches what a lab writes beside USER.toml: for login, and for further devices.
var secondFile = text.Pattern(`^(.+)(?:-login|\+\d+)\.toml$`)

// isSecondFile reports whether a file has such a name, and is that same user's.
func isSecondFile(dir, name string) bool {
	match := secondFile().FindStringSubmatch(name)
	if match == nil {
		return false
	}
	first, errFirst := config.Load(filepath.Join(dir, match[1]+".toml"))
	second, errSecond := config.Load(filepath.Join(dir, name))
	return errFirst == nil && errSecond == nil && first.User.MCPTTID == second.User.MCPTTID
}

func (r *roster) useTemplate(path string) error {
	document, err := text.ReadFile(path, maxTemplate)
	r.files = []string{path}
	r.read = func(n int, o []config.Override) (*config.Config, error) {
		return config.Parse(path, r.fill(document, n), o...)
	}
	return err
}

// useLab starts a lab with a user for each number, and a group for each party.
func (r *roster) useLab(dir string, p Plan) (*lab.Lab, error) {
	// A long burst is no reason to revoke the floor here.
	opts := lab.Options{Dir: dir, TalkLimit: 2 * maxTalk}
	var members []string
	for n := r.first; n <= r.last; n++ {
		name := r.fill("user{n}", n)
		opts.Users = append(opts.Users, lab.User{Name: name})
		if members = append(members, name); len(members) == p.GroupSize {
			opts.Groups = append(opts.Groups, lab.Group{Name: r.fill("group{group}", n), Members: members})
			members = nil
		}
	}
	l, err := lab.Start(opts)
	r.read = func(n int, o []config.Override) (*config.Config, error) {
		return config.Load(l.ConfigPath(r.fill("user{n}", n)), o...)
	}
	return l, err
}

// fill gives a party the group number that it would have in a range from 1.
func (r *roster) fill(s string, n int) string {
	leader := n - (n-r.first)%r.groupSize
	return strings.NewReplacer("{n}", fmt.Sprintf("%0*d", r.digits, n), "{group}", strconv.Itoa((leader+r.groupSize-1)/r.groupSize)).Replace(s)
}

// configure returns a user's configuration, made fit for one client among many.
func (r *roster) configure(n int, settings []string) (*config.Config, error) {
	var overrides []config.Override
	for _, setting := range settings {
		key, value, found := strings.Cut(setting, "=")
		if !found {
			return nil, errors.New("--set needs KEY=VALUE, such as audio.codecs=PCMU")
		}
		overrides = append(overrides, config.Override{Source: "--set", Key: strings.TrimSpace(key), Value: r.fill(strings.TrimSpace(value), n)})
	}
	cfg, err := r.read(n, overrides)
	if err != nil {
		return nil, err
	}
	cfg.Audio.Input, cfg.Audio.Output, cfg.User.AnswerMode = "none", "none", config.AnswerAuto
	if host, _, err := net.SplitHostPort(cfg.SIP.Listen); err == nil {
		cfg.SIP.Listen = net.JoinHostPort(host, "0")
	}
	return cfg, nil
}
