// Package choice finds a typed word among the known ones, and suggests the
// nearest if it is none of them. The lab's file and scripts share it.
package choice

import (
	"fmt"
	"strings"
)

// Of finds word among the known ones, in any letter case. What names the kind
// of word, for the error.
func Of[S ~string](what, word string, known []S) (S, error) {
	return By(what, word, known, func(k S) string { return string(k) })
}

// By is [Of] for things that have names.
func By[T any](what, word string, known []T, name func(T) string) (T, error) {
	var names []string
	for _, k := range known {
		if strings.EqualFold(name(k), word) {
			return k, nil
		}
		names = append(names, name(k))
	}
	var none T
	if near := Nearest(word, names); near != "" {
		return none, fmt.Errorf("unknown %s %q; did you mean %q?", what, word, near)
	}
	return none, fmt.Errorf("unknown %s %q; use one of: %s", what, word, strings.Join(names, ", "))
}

// Nearest returns the name that word was most likely meant to be, or "".
// Names are compared by the pairs of letters that they share, which finds
// shortened names ("established") as well as mistyped ones.
func Nearest(word string, names []string) string {
	best, bestScore := "", 0.49
	typed := letterPairs(word)
	for _, name := range names {
		known, shared := letterPairs(name), 0
		for pair := range known {
			if typed[pair] {
				shared++
			}
		}
		if score := 2 * float64(shared) / float64(len(typed)+len(known)); score > bestScore {
			best, bestScore = name, score
		}
	}
	return best
}

func letterPairs(word string) map[string]bool {
	word = " " + strings.ToLower(strings.TrimLeft(word, "-")) + " "
	pairs := map[string]bool{}
	for i := range len(word) - 1 {
		pairs[word[i:i+2]] = true
	}
	return pairs
}
