package client

import (
	"fmt"

	"github.com/mcptt/mcptt/internal/wire/text"
)

// Step is a step of start-up.
type Step string

// The steps, in their order. One that the configuration does not call for is left out.
const (
	StepLogin         Step = "login"
	StepKeys          Step = "keys"
	StepDocuments     Step = "documents"
	StepDNS           Step = "dns"
	StepListen        Step = "listen"
	StepTLS           Step = "tls"
	StepRegistration  Step = "registration"
	StepAuthorisation Step = "authorisation"
)

// StepError is the error of Start. Its text names the cause and the remedy.
type StepError struct {
	Step Step
	Err  error
}

func (e *StepError) Error() string { return text.Printable(e.Err.Error()) }
func (e *StepError) Unwrap() error { return e.Err }

// StepDone says that a step of start-up has succeeded.
type StepDone struct {
	Stamp
	Step Step   `json:"step"`
	Text string `json:"text"`
}

// Name implements Event.
func (StepDone) Name() string { return "step" }

func (c *Client) stepDone(step Step, format string, args ...any) {
	c.emit(StepDone{Stamp: now(), Step: step, Text: text.Printable(fmt.Sprintf(format, args...))})
}
