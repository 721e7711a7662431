package script

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/mcptt/mcptt/internal/lab/choice"
)

// maxDuration bounds every duration in a script.
const maxDuration = 24 * time.Hour

// split cuts a line into words, and also returns it without its comment.
//
// A quote opens only at the start of a word or a value, so that an apostrophe
// is an ordinary letter. Within quotes a backslash escapes only the closing
// quote and itself, which leaves Windows paths alone.
func split(line string) (words []string, code string, err error) {
	if len(line) > maxLineSize {
		return nil, "", fmt.Errorf("the line is longer than the limit of %d bytes", maxLineSize)
	}
	runes := []rune(line)
	i := 0
	for i < len(runes) && runes[i] != '#' {
		if unicode.IsSpace(runes[i]) {
			i++
			continue
		}
		var word []rune
		for ; i < len(runes) && !unicode.IsSpace(runes[i]); i++ {
			closing := closingQuote(runes[i])
			if closing == 0 || len(word) > 0 && !strings.ContainsRune("=~", word[len(word)-1]) {
				word = append(word, runes[i])
				continue
			}
			for i++; i < len(runes) && runes[i] != closing; i++ {
				if runes[i] == '\\' && i+1 < len(runes) && (runes[i+1] == closing || runes[i+1] == '\\') {
					i++
				}
				word = append(word, runes[i])
			}
			if i == len(runes) {
				return nil, "", fmt.Errorf("a quote is not closed; add %c", closing)
			}
		}
		words = append(words, string(word))
	}
	return words, strings.TrimSpace(string(runes[:i])), nil
}

// closingQuote returns the partner of an opening quote, or 0.
func closingQuote(r rune) rune {
	switch r {
	case '"', '\'':
		return r
	case '“': // as word processors write it
		return '”'
	}
	return 0
}

// options separates the flags among args, which must be known, from the rest.
func options(args []string, known ...string) (flags, rest []string, err error) {
	for _, arg := range args {
		if !strings.HasPrefix(arg, "-") {
			rest = append(rest, arg)
			continue
		}
		flag, err := choose("flag", arg, known)
		if err != nil {
			return nil, nil, err
		}
		flags = append(flags, flag)
	}
	return flags, rest, nil
}

// cutValue takes "FLAG=VALUE" or "FLAG VALUE" out of args.
func cutValue(args []string, flag string) (value string, rest []string, err error) {
	for i := 0; i < len(args); i++ {
		name, given, joined := strings.Cut(args[i], "=")
		if !strings.EqualFold(name, flag) {
			rest = append(rest, args[i])
			continue
		}
		if !joined && i+1 < len(args) {
			i++
			given = args[i]
		}
		if given == "" || value != "" {
			return "", nil, fmt.Errorf("%s takes one value; write %s=VALUE once", flag, flag)
		}
		value = given
	}
	return value, rest, nil
}

// cutClause takes a keyword and its value, such as "after 2s", out of args. It
// is never the first argument, which may be a name that is spelt the same.
func cutClause(args []string, keyword string) (value string, rest []string) {
	for i := len(args) - 2; i > 0; i-- {
		if strings.EqualFold(args[i], keyword) {
			return args[i+1], slices.Concat(args[:i], args[i+2:])
		}
	}
	return "", args
}

// cutSwitch takes a last "on" or "off" from args. Without one it is on.
func cutSwitch(args []string) (on bool, rest []string) {
	last := max(0, len(args)-1)
	if on, err := onOff(args[last:]); err == nil {
		return on, args[:last]
	}
	return true, args
}

// choose finds word among the known ones, in any letter case.
func choose[S ~string](what, word string, known []S) (S, error) {
	return choice.Of(what, word, known)
}

// chooseBy is choose for things that have names.
func chooseBy[T any](what, word string, known []T, name func(T) string) (T, error) {
	return choice.By(what, word, known, name)
}

// onOff reads the single argument "on" or "off".
func onOff(args []string) (bool, error) {
	if len(args) != 1 {
		return false, errUsage
	}
	word, err := choose("argument", args[0], []string{"on", "off"})
	return word == "on", err
}

// errUsage stands for the wrong number of arguments; the parser replaces it
// with the verb's usage.
var errUsage = errors.New("wrong arguments")

func parseDuration(word string) (time.Duration, error) {
	d, err := time.ParseDuration(strings.ToLower(word))
	switch {
	case err != nil:
		return 0, fmt.Errorf("%q is not a duration; write it with a unit, such as 300ms, 2s or 1m", word)
	case d < 0 || d > maxDuration:
		return 0, fmt.Errorf("the duration %s is out of range; use 0s to 24h", word)
	}
	return d, nil
}
