package scenario

import (
	"slices"
	"strings"

	"github.com/mcptt/mcptt/client"
)

// request is what a command asks of others, under the lab's names.
type request struct {
	service client.Service // whose result follows, if any does
	users   []string
	groups  []string
	alias   string
}

// target returns the user or the alias that a call is handed to.
func (r request) target() string { return strings.Join(r.users, "") + r.alias }

// requestOf reads a command of the supplementary services. Any other is the zero request.
func requestOf(words []string) (r request) {
	var names []string
	var off, toAlias bool
	for _, word := range words[1:] {
		if word = strings.ToLower(word); strings.HasPrefix(word, "#") {
			break
		}
		off, toAlias = off || word == "off", toAlias || word == "--alias"
		if word != "" && word != "off" && word != "on" && !strings.HasPrefix(word, "-") {
			names = append(names, labName(strings.Trim(word, `"`)))
		}
	}
	if len(names) == 0 {
		return r
	}
	first := request{users: names[:1]}
	if toAlias {
		first = request{alias: names[0]}
	}
	switch words[0] {
	case "call":
		r.alias = first.alias
	case "ambient", "forwarding":
		r = first
	case "transfer":
		r, r.service = first, client.CallTransfer
	case "forward":
		r, r.service = first, client.CallForwarding
	case "call-back":
		if r = (request{service: client.CallBackRequest, users: names[:1]}); off {
			r.service = client.CallBackCancel
		}
	case "remote-call":
		r = request{service: client.RemotePrivateCall, users: names}
	case "remote-group":
		r = request{service: client.RemoteGroupCall, users: names[:1], groups: names[1:]}
	case "select":
		if len(names) == 3 {
			r = request{service: client.GroupSelection, users: names[2:], groups: names[:1]}
		}
	case "alias", "speak-as":
		r.alias = names[0]
	case "bind":
		r = request{service: client.AliasBinding, alias: names[0], groups: names[1:]}
	}
	return r
}

// refusal returns the result of the request that the first step makes, if that failed.
func refusal(steps []*step) (result client.ServiceResult, failed bool) {
	service := requestOf(steps[0].words).service
	if service == "" || steps[0].try {
		return result, false
	}
	i := slices.IndexFunc(steps, func(s *step) bool {
		var is bool
		result, is = s.event.(client.ServiceResult)
		return is && result.Service == service
	})
	return result, i >= 0 && !result.Success
}

// wordsOf returns the command by which another user makes a request of a user.
func wordsOf(e client.ServiceRequest, user string) []string {
	quiet := Flag(!e.Notify, "--quiet")
	switch e.Service {
	case client.CallBackRequest:
		known := slices.Contains([]client.Urgency{client.Low, client.High}, e.Urgency)
		return []string{"call-back", user, Flag(known, string(e.Urgency))}
	case client.CallBackCancel:
		return []string{"try call-back", user, "off"} // the request may be older than the script
	case client.GroupSelection:
		return []string{"select", labName(e.Group), "for", user}
	case client.RemoteGroupCall:
		return []string{"remote-group", user, labName(e.Group), quiet}
	case client.RemotePrivateCall:
		return []string{"remote-call", user, labName(e.Target), quiet}
	default:
		return []string{string(e.Service), labName(e.Target)}
	}
}
