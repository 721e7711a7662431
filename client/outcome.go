package client

import (
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/internal/sipua"
	"github.com/mcptt/mcptt/internal/wire/floor"
	"github.com/mcptt/mcptt/internal/wire/mcpttinfo"
	"github.com/mcptt/mcptt/internal/wire/text"
	"github.com/mcptt/mcptt/internal/wire/warning"
)

// describe words a response with its warnings.
func describe(r *sipua.Response) string {
	words := r.String()
	for _, w := range warningsOf(r.Message) {
		words += fmt.Sprintf(", warning %s", w)
	}
	return words
}

// refusal is the outcome of a final response that is not 2xx.
func refusal(r *sipua.Response, rang bool) Outcome {
	if r.Err != nil {
		return Outcome{Reason: NetworkFailed, Text: r.Err.Error() + "; check sip.proxy and the network"}
	}
	var first warning.Warning
	if warnings := warningsOf(r.Message); len(warnings) > 0 {
		first = warnings[0]
	}
	return classify(r.Status, r.Reason, first, rang)
}

// classify words a refusal. Either the status or the warning may be missing.
func classify(status int, phrase string, w warning.Warning, rang bool) Outcome {
	o := Outcome{Reason: Refused, Status: status, Warning: w.Code, Text: "refused"}
	switch {
	case w.Code == warning.Declined || status == 603:
		o.Reason, o.Text = Declined, "declined"
	case w.Code == warning.Forwarded:
		o.Reason, o.Text = Forwarded, "forwarded"
	case w.Code == warning.AuthenticationFailed:
		o.Reason, o.Text = KeyFailed, "the peer could not verify our key; compare the clocks and the KMS certificates"
	case status == 486 || status == 600 || w.Code == warning.TooManyPrivateCalls:
		o.Reason, o.Text = Busy, "busy"
	case status == 487:
		o.Reason, o.Text = Cancelled, "cancelled by the server"
	case (status == 480 || status == 408) && rang && w.Code == 0:
		o.Reason, o.Text = NoAnswer, "no answer"
	case status == 480:
		o.Reason, o.Text = Unavailable, "unavailable"
	}
	var details []string
	if status != 0 {
		details = append(details, fmt.Sprint(status, " ", phrase))
	}
	if w.Code != 0 {
		details = append(details, "warning "+w.String())
	}
	o.Text += " (" + strings.Join(details, ", ") + ")"
	return o
}

// released is the outcome of a call that the server ends for a reason, or none.
func released(reason mcpttinfo.ReleaseReason, came bool) (o Outcome) {
	defer func() { o.ReleaseReason = text.Printable(string(reason)) }()
	switch {
	case reason == mcpttinfo.NotSelected:
		return Outcome{Reason: NotSelected, Text: "not selected: another user answered first"}
	case reason == mcpttinfo.AuthenticationFailed:
		return Outcome{Reason: KeyFailed, Text: "the caller could not verify our key; compare the clocks and the KMS certificates"}
	case !came:
		return Outcome{Reason: Cancelled, Text: "the call was withdrawn"}
	case reason != "":
		return Outcome{Reason: RemoteHungUp, Text: "the server ended the call: " + string(reason)}
	}
	return Outcome{Reason: RemoteHungUp, Text: "the other side hung up"}
}

func releaseReasonOf(m sipua.Message) mcpttinfo.ReleaseReason {
	info, _, _ := mcpttinfo.From(m.Body) // a call ends whether or not the body can be read
	return info.ReleaseReason
}

// disconnected is the outcome of a Disconnect. TS 24.380 gives it only a coarse
// cause; the lab adds a warning, a SIP status line or a release reason as text.
func disconnected(m floor.Message, came bool) Outcome {
	var status int
	if n, _ := fmt.Sscanf(m.Warning, "SIP %d", &status); n == 1 {
		return classify(status, sipua.ReasonPhrase(status), warning.Warning{}, false)
	}
	if w, ok := warning.ParseText(m.Warning); ok {
		return classify(0, "", w, false)
	}
	reason := mcpttinfo.ReleaseReason(m.Warning)
	switch {
	case reason == mcpttinfo.NotSelected || reason == mcpttinfo.AuthenticationFailed:
		return released(reason, came)
	case m.DisconnectCause == floor.DisconnectBusy:
		return Outcome{Reason: Busy, Text: "busy"}
	case m.DisconnectCause == floor.DisconnectAuthenticationFailed:
		return Outcome{Reason: KeyFailed, Text: m.DisconnectCause.String()}
	case !came:
		return Outcome{Reason: Refused, Text: strings.TrimSuffix("the server disconnected the call: "+m.DisconnectCause.String(), ": ")}
	case reason == "" && m.DisconnectCause != 0:
		return Outcome{Reason: RemoteHungUp, Text: "the server ended the call: " + m.DisconnectCause.String()}
	}
	return released(reason, true)
}
