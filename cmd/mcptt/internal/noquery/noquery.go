// Package noquery keeps Bubble Tea from asking the terminal for its background
// colour. It asks in an init function, and a terminal that does not answer
// would hold up every command for five seconds.
//
// It does not ask a dumb terminal, so this package sets TERM to that until
// [Restore]. Packages are initialised in the order of their import paths, as
// far as their imports allow. This one comes before Bubble Tea because it
// imports only os, whereas Bubble Tea waits for packages such as os/signal
// that sort after it. So it must import nothing else.
package noquery

import "os"

var term, hadTerm = os.LookupEnv("TERM")

// Setenv fails only for a malformed name or value.
func init() { _ = os.Setenv("TERM", "dumb") }

// Restore puts TERM back. It is the first thing that main does.
func Restore() {
	if hadTerm {
		_ = os.Setenv("TERM", term)
	} else {
		_ = os.Unsetenv("TERM")
	}
}
