// Package labfile reads the TOML file of a lab's users, groups and rights, which
// docs/lab-file.md describes. Start with [Load].
package labfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/mcptt/mcptt/internal/lab"
	"github.com/mcptt/mcptt/internal/lab/choice"
	"github.com/mcptt/mcptt/internal/wire/text"
)

// The version of the format, and the limits on a file.
const (
	version   = 1
	maxSize   = 256 << 10 // bytes
	maxUsers  = 1000
	maxGroups = 100 // and as many aliases
)

// Load returns the options that a file sets. What is left to check, [lab.Start]
// checks.
func Load(path string) (lab.Options, error) {
	document, err := text.ReadFile(path, maxSize)
	if err != nil {
		return lab.Options{}, err
	}
	return parse(path, document)
}

// AddDefaults gives options that have no groups, or no aliases, the default ones
// whose names are free.
func AddDefaults(opts *lab.Options) {
	taken := func(name string) bool {
		return slices.ContainsFunc(opts.Users, func(u lab.User) bool { return u.Name == name }) ||
			slices.ContainsFunc(opts.Groups, func(g lab.Group) bool { return g.Name == name }) ||
			slices.ContainsFunc(opts.Aliases, func(a lab.Alias) bool { return a.Name == name })
	}
	if len(opts.Groups) == 0 {
		opts.Groups = slices.DeleteFunc(lab.DefaultGroups(), func(g lab.Group) bool { return taken(g.Name) })
	}
	if len(opts.Aliases) == 0 {
		opts.Aliases = slices.DeleteFunc(lab.DefaultAliases(), func(a lab.Alias) bool { return taken(a.Name) })
	}
}

func parse(path, document string) (opts lab.Options, err error) {
	f, line, err := decode(document)
	if err == nil {
		if opts, err = f.options(); err == nil {
			return opts, nil
		}
	}
	if line > 0 {
		path = fmt.Sprint(path, ":", line)
	}
	return opts, errors.New(text.Printable(path + ": " + err.Error()))
}

func (f file) options() (lab.Options, error) {
	opts := lab.Options{
		TalkLimit: f.Timers.TalkLimit.Duration, HangTime: f.Timers.HangTime.Duration,
		RegistrationLife: f.Timers.RegistrationLife.Duration, TokenLife: f.Timers.TokenLife.Duration,
	}
	switch {
	case len(f.Users) == 0:
		return opts, errors.New("the file has no users; give each a table, such as [users.alice]")
	case len(f.Users) > maxUsers || max(len(f.Groups), len(f.Aliases)) > maxGroups:
		return opts, fmt.Errorf("the file is over the limit of %d users, %d groups and %[2]d aliases", maxUsers, maxGroups)
	}
	var r roster
	keys := slices.Sorted(maps.Keys(f.Users))
	for _, key := range keys {
		r.users = append(r.users, tidy(key))
	}
	for _, key := range keys {
		opts.Users = append(opts.Users, r.user(tidy(key), f.Users[key]))
	}
	for _, key := range slices.Sorted(maps.Keys(f.Groups)) {
		opts.Groups = append(opts.Groups, r.group(tidy(key), f.Groups[key]))
	}
	for _, key := range slices.Sorted(maps.Keys(f.Aliases)) {
		opts.Aliases = append(opts.Aliases, lab.Alias{Name: tidy(key), Shared: f.Aliases[key].Shared.bool, TakeOver: f.Aliases[key].TakeOver.bool})
	}
	return opts, r.err
}

// roster checks the names that refer to users, and keeps the first mistake.
type roster struct {
	users []string
	table string // being read
	err   error
}

func (r *roster) find(key string, names ...name) (found []string) {
	for _, n := range names {
		if r.err == nil && !slices.Contains(r.users, n.string) {
			_, err := choice.Of("user", n.string, r.users)
			r.fail(key, cmp.Or(err, fmt.Errorf("unknown user %q", n.string)))
		}
		found = append(found, n.string)
	}
	return found
}

// some is find for a list whose absence means all users, as an empty one must not.
func (r *roster) some(key string, names []name) []string {
	if names != nil && len(names) == 0 {
		r.fail(key, errors.New("the list is empty; name a user, or remove the key to mean all users"))
	}
	return r.find(key, names...)
}

func (r *roster) fail(key string, err error) {
	r.err = cmp.Or(r.err, fmt.Errorf("%s under [%s]: %w", key, r.table, err))
}

func (r *roster) user(called string, u user) lab.User {
	r.table = "users." + called
	account := lab.User{Name: called, MayCall: r.some("may_call", u.MayCall), KMS: u.KMS.string, Devices: u.Devices.int}
	if u.EmergencyRecipient.string != "" {
		account.EmergencyRecipient = r.find("emergency_recipient", u.EmergencyRecipient)[0]
	}
	for _, without := range u.Without {
		account.Deny = append(account.Deny, without.Right)
	}
	return account
}

func (r *roster) group(called string, g group) lab.Group {
	r.table = "groups." + called
	made := lab.Group{
		Name: called, Members: r.some("members", g.Members), Chat: g.Chat.bool, Manual: g.Manual.bool, Clear: g.Clear.bool,
		Unaffiliated: r.find("unaffiliated", g.Unaffiliated...), ReceiveOnly: r.find("receive_only", g.ReceiveOnly...),
		Required: r.find("required", g.Required...), RequiredTimeout: g.TNG1.Duration, ProceedWithoutRequired: g.Proceed.bool,
		EmergencyTimeout: g.TNG2.Duration, HangTime: g.HangTime.Duration, MaxParticipants: g.MaxParticipants.int,
	}
	for _, key := range slices.Sorted(maps.Keys(g.Priority)) {
		made.Priorities = append(made.Priorities, lab.Priority{User: r.find("priority", name{tidy(key)})[0], Level: g.Priority[key].int})
	}
	for _, without := range g.Without {
		made.Deny = append(made.Deny, without.GroupRight)
	}
	return made
}
