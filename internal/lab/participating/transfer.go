package participating

import (
	"strings"

	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/wire/field"
)

// replaced finds the user's call that an announced transfer replaces, and returns
// the name of the user's own dialog for it, or "". The transferor has named the
// other dialog of that call (TS 24.379 11.1.8).
func (f *Function) replaced(user *account.Account, named string) string {
	for _, own := range f.served[user].busy() {
		peer := own.leg.Peer()
		if peer == nil {
			continue
		}
		for _, other := range f.served[peer.User()].busy() {
			if other.leg.Peer() != nil && other.leg.CallName() == own.leg.CallName() && other.replacesValue() == named {
				return own.replacesValue()
			}
		}
	}
	return ""
}

// replacesValue names the dialog by its Call-ID and the tags of From and To (TS 24.379 F.1.3).
func (l *link) replacesValue() string {
	if l.dialog == nil {
		return ""
	}
	dialog := l.dialog.TargetDialog()
	from, _ := field.Param(dialog, "remote-tag")
	to, _ := field.Param(dialog, "local-tag")
	if l.invited {
		from, to = to, from
	}
	return strings.Join([]string{field.Token(dialog), from, to}, ";")
}
