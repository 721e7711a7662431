package script

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/config"
)

// Account is the configuration of a user line.
type Account struct {
	Path   string
	Config *config.Config
}

// Accounts lists what the script's user lines have loaded, so that those users
// can log in before it runs.
func (s *Script) Accounts() []Account { return s.accounts }

func parseUser(p *parser, args []string) (action, error) {
	if len(args) != 1 && (len(args) != 3 || !strings.EqualFold(args[1], "as")) {
		return nil, errUsage
	}
	path := p.path(args[0])
	cfg, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	name := cfg.Name(cfg.User.MCPTTID)
	if len(args) == 3 {
		if name, err = parseName(args[2]); err != nil {
			return nil, err
		}
	}
	switch {
	case slices.ContainsFunc(p.script.Users(), func(known string) bool { return strings.EqualFold(known, name) }):
		return nil, fmt.Errorf("the script has a user %s already; give this one another name with: as NAME", name)
	case len(p.script.users) == maxUsers:
		return nil, fmt.Errorf("that is more than the limit of %d users", maxUsers)
	}
	p.script.users = append(p.script.users, &user{name: name, own: cfg})
	p.script.accounts = append(p.script.accounts, Account{path, cfg})
	return nil, nil
}
