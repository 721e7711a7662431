package script

import "strings"

// nearest returns the name that word was most likely meant to be, or "".
// Names are compared by the pairs of letters that they share, which finds
// shortened names ("established") as well as mistyped ones.
func nearest(word string, names []string) string {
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
