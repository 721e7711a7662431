package participating

import (
	"slices"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/lab/account"
	"github.com/mcptt/mcptt/internal/lab/controlling"
	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// exchange is a service in which one client asks something of another, and that
// one responds, each by MESSAGE (TS 24.379 10.1.4, 10.1.5, 11.1.5, 11.1.7 to 11.1.9).
type exchange struct {
	request  mcpttinfo.RequestType
	response mcpttinfo.ResponseType
	allowed  func(from, to *account.Account, info mcpttinfo.Info) bool
	warning  int // if it is not allowed
	// everyDevice is false for what only one of a user's clients may act on.
	everyDevice bool
}

func exchanges() []exchange {
	needs := func(right config.Right) func(_, _ *account.Account, _ mcpttinfo.Info) bool {
		return func(from, _ *account.Account, _ mcpttinfo.Info) bool { return from.Profile.Allows(right) }
	}
	return []exchange{
		{mcpttinfo.CallBackRequest, mcpttinfo.CallBackResponse, needs(config.RequestCallBack), warning.CallBackNotAuthorised, true},
		{mcpttinfo.CallBackCancelRequest, mcpttinfo.CallBackCancelResponse, needs(config.CancelCallBack), warning.CallBackCancelNotAuthorised, true},
		{mcpttinfo.GroupChangeRequest, mcpttinfo.GroupChangeResponse, maySelect, warning.GroupSelectionNotAuthorised, true},
		{mcpttinfo.RemoteGroupCallRequest, mcpttinfo.RemoteGroupCallResponse, needs(config.RemoteGroupCall), warning.RemoteGroupCallNotAuthorised, false},
		{mcpttinfo.RemotePrivateCallRequest, mcpttinfo.RemotePrivateCallResponse, needs(config.RemotePrivateCall), warning.RemotePrivateCallNotAuthorised, false},
		{mcpttinfo.TransferRequest, mcpttinfo.TransferResponse, mayTransfer, warning.TransferNotAuthorised, false},
		{mcpttinfo.ForwardRequest, mcpttinfo.ForwardResponse, mayForward, warning.ForwardingNotAuthorised, false},
	}
}

func maySelect(from, to *account.Account, _ mcpttinfo.Info) bool {
	return from.SelectsForAll || slices.Contains(from.Profile.SelectsFor, to.ID)
}

func mayTransfer(from, _ *account.Account, info mcpttinfo.Info) bool {
	p := from.Profile
	listed := func(c config.Contact) bool { return account.NameOf(c.ID) == account.NameOf(info.CalledPartyID) }
	return p.Allows(config.CallTransfer) && (p.Allows(config.CallTransferToAnyUser) || slices.ContainsFunc(p.Contacts, listed))
}

func mayForward(from, _ *account.Account, info mcpttinfo.Info) bool {
	if info.ForwardingReason == mcpttinfo.ManualInput {
		return from.Profile.Allows(config.ForwardByHand)
	}
	return from.Profile.Allows(config.CallForwarding)
}

// relay passes a request or a response on to the one user in its list.
func (f *Function) relay(from *account.Account, in *sipua.Incoming, info mcpttinfo.Info, targets []string) *controlling.Ending {
	all := exchanges()
	i := slices.IndexFunc(all, func(x exchange) bool {
		return info.Request == x.request && info.Response == "" || info.Response == x.response && info.Request == ""
	})
	switch {
	case i < 0:
		return controlling.Refusal(403, warning.FunctionNotAllowed)
	case len(targets) != 1:
		return controlling.Refusal(403, warning.NoCalledParty)
	}
	x, to, asks := all[i], f.Users.Find(targets[0]), info.Request != ""
	group := f.Controlling.Groups.Find(info.RequestURI)
	switch {
	case to == nil:
		return controlling.Refusal(404)
	case asks && !x.allowed(from, to, info):
		return controlling.Refusal(403, x.warning)
	case group == nil && (info.Request == mcpttinfo.GroupChangeRequest || info.Request == mcpttinfo.RemoteGroupCallRequest):
		return controlling.Refusal(404, warning.NoSuchGroup)
	}
	info.AccessToken, info.ClientID, info.CallingGroupID = "", "", ""
	info.RequestURI, info.CallingUserID, info.Alias = to.ID, from.ID, f.Controlling.Aliases.Speaker(from, nil, info.Alias)
	if group != nil {
		info.CallingGroupID = group.ID
	}
	devices := f.loggedOn(to)
	if len(devices) == 0 {
		return controlling.Refusal(480)
	}
	if asks && !x.everyDevice {
		devices = []*account.Account{f.concerned(from, devices)}
	}
	left := len(devices)
	for _, device := range devices {
		if info.AffiliationRequired = mcpttinfo.Absent; info.Request == mcpttinfo.GroupChangeRequest && !slices.Contains(f.Controlling.Affiliations(device), group) {
			info.AffiliationRequired = mcpttinfo.True
		}
		f.Ask(device, controlling.Notice{Info: info}, func(refusal *controlling.Ending) {
			if left--; refusal == nil {
				in.Respond(200, sipua.Message{})
			} else if left == 0 {
				refuse(in, refusal)
			}
		})
	}
	return nil
}

// concerned returns the device that has a two-party call with a user, else the first.
func (f *Function) concerned(with *account.Account, devices []*account.Account) *account.Account {
	for _, device := range devices {
		for _, l := range f.served[device].busy() {
			if l.leg.Group() == nil && l.leg.Includes(with) {
				return device
			}
		}
	}
	return devices[0]
}
