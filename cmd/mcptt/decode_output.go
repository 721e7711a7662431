package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"time"

	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
)

// decodeOutput is one of the forms in which decode prints. Its writer is
// buffered, and so keeps an error until it is flushed.
type decodeOutput interface {
	message(trace.Decoded) error
	end(*trace.File, decodeTotals)
}

func newDecodeOutput(w io.Writer, opts decodeOptions) decodeOutput {
	switch {
	case opts.json:
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		return decodeJSON{encoder}
	case opts.ladder:
		return &decodeLadder{w: w}
	}
	return &decodeText{w: w}
}

func transportOf(r trace.Rung) string {
	if r.TCP {
		return "TCP"
	}
	return "UDP"
}

type decodeText struct {
	w         io.Writer
	separator string
}

func (o *decodeText) message(d trace.Decoded) error {
	heading := d.Summary
	if r := d.Rung; r.From != nil {
		heading = fmt.Sprintf("#%d  %s  %s > %s  %s\n%s", r.ID, r.Time.UTC().Format("2006-01-02 15:04:05.000Z"),
			strings.TrimSpace(fmt.Sprint(r.From.Name, " ", r.Src)), strings.TrimSpace(fmt.Sprint(r.To.Name, " ", r.Dst)), transportOf(r), heading)
	}
	_, err := fmt.Fprintln(o.w, o.separator+strings.Join(append([]string{heading}, d.Lines()...), "\n  "))
	o.separator = "\n"
	return err
}

func (o *decodeText) end(file *trace.File, total decodeTotals) {
	if file.Capture {
		fmt.Fprintf(o.w, "%sFrames: %d. Messages and talk bursts shown: %d. Findings: %d.\n", o.separator, file.Frames, total.messages, total.findings)
	}
}

type decodeLadder struct {
	w     io.Writer
	rungs []trace.Rung
}

func (o *decodeLadder) message(d trace.Decoded) error {
	o.rungs = append(o.rungs, d.Rung)
	for _, finding := range d.Findings {
		o.rungs = append(o.rungs, trace.Rung{Entry: d.Rung.Entry, Label: "  ! " + finding.String()})
	}
	return nil
}

func (o *decodeLadder) end(*trace.File, decodeTotals) {
	for _, line := range trace.Draw(o.rungs) {
		fmt.Fprintln(o.w, line)
	}
}

type decodeJSON struct{ encoder *json.Encoder }

// decodedPlace is where a capture has a message.
type decodedPlace struct {
	Number    uint64         `json:"number"`
	Time      time.Time      `json:"time"`
	Transport string         `json:"transport"`
	From      netip.AddrPort `json:"from"`
	To        netip.AddrPort `json:"to"`
	CallID    string         `json:"call_id,omitempty"`
}

func (o decodeJSON) message(d trace.Decoded) error {
	var place *decodedPlace
	if r := d.Rung; r.From != nil {
		place = &decodedPlace{r.ID, r.Time.UTC(), transportOf(r), r.Src, r.Dst, r.CallID}
	}
	return o.encoder.Encode(struct {
		*decodedPlace
		explain.Explanation
	}{place, d.Explanation})
}

func (decodeJSON) end(*trace.File, decodeTotals) {}
