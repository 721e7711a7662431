package lab

import (
	"fmt"
	"net/netip"
	"path"
	"path/filepath"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/web"
)

// The files of a lab with Options.Web.
const (
	loginSuffix   = "-login"
	authorityFile = "ca.pem"
	passwordFile  = "password" // in a user's folder
	storeFolder   = "store"    // likewise
)

// LoginConfigPath returns the configuration of a user that goes through the whole
// login. There is one only with Options.Web.
func (l *Lab) LoginConfigPath(name string) string { return l.ConfigPath(name + loginSuffix) }

// AuthorityPath returns the certificate that clients of the web server must trust.
func (l *Lab) AuthorityPath() string { return filepath.Join(l.dir, authorityFile) }

// InitialURL returns the address of the initial configuration, with Options.Web.
func (l *Lab) InitialURL() string { return l.web.InitialURL() }

// startWeb serves login, keys and documents on a free port of the lab's address.
func (l *Lab) startWeb(opts Options, ip netip.Addr, servers keyServers) (err error) {
	if !opts.Web {
		return nil
	}
	var users []web.User
	for _, u := range opts.Users {
		if l.users[u.Name+loginSuffix] != nil {
			return fmt.Errorf("%s%s cannot be a name beside %[1]s, whose login configuration has it; choose another", u.Name, loginSuffix)
		}
		a := l.users[u.Name]
		a.Issued = func(token string) bool { return l.web.Accepts(a.Name, token, web.ScopeService) }
		users = append(users, web.User{Name: a.Name, ID: a.ID, Password: a.Password, Token: a.Token, KMS: servers[u.KMS], Others: servers.others(u.KMS)})
	}
	l.web, err = web.Start(web.Options{
		Listen: netip.AddrPortFrom(ip, 0), Users: users, TokenLife: opts.TokenLife,
		Initial: config.InitialConfig{Domain: account.Domain, PSI: account.URI(account.ParticipatingPSI)},
	})
	if err != nil {
		return fmt.Errorf("the lab %w; choose an address of this machine", err)
	}
	l.web.Publish(web.Service(serviceConfig()))
	for _, user := range l.users {
		l.web.Publish(web.Profile(user.Profile))
	}
	for _, g := range l.groups {
		l.web.Publish(web.Group(&g.Group))
	}
	return nil
}

func (l *Lab) stopWeb() {
	if l.web != nil {
		l.web.Close()
	}
}

// writeLogin writes what a user needs to log in.
func (l *Lab) writeLogin(user *account.Account) error {
	if err := writeFiles(filepath.Join(l.dir, user.Name), map[string][]byte{passwordFile: []byte(user.Password.Reveal() + "\n")}); err != nil {
		return err
	}
	cfg := l.newConfig(user)
	l.web.Configure(cfg, user.Name)
	cfg.TLS.CAFile, cfg.Security.Store = authorityFile, path.Join(user.Name, storeFolder)
	return cfg.Save(l.LoginConfigPath(user.Name))
}
