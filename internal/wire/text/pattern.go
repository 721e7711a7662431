package text

import (
	"regexp"
	"sync"
)

// Pattern returns a regular expression that is compiled at its first use, which
// keeps it out of the program's start-up.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
