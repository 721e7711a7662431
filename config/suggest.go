package config

import "strings"

// suggest words the remedy for an unknown key: the nearest known one, be it
// misspelt or in the wrong table.
func suggest(key string, settings []setting) string {
	table, name, ok := strings.Cut(key, ".")
	if !ok {
		table, name = "", key
	}
	best, bestCost := "", 2*(len(name)/3+1)
	var siblings []string
	for _, s := range settings {
		knownTable, knownName, _ := strings.Cut(s.key, ".")
		cost := 2*editDistance(name, knownName) + 1
		if knownTable == table {
			siblings = append(siblings, knownName)
			cost--
		}
		if cost < bestCost {
			best, bestCost = s.key, cost
		}
	}
	if bestTable, bestName, ok := strings.Cut(best, "."); ok {
		return "did you mean " + bestName + " under [" + bestTable + "]?"
	}
	if siblings != nil {
		return "[" + table + "] takes " + strings.Join(siblings, ", ")
	}
	return "docs/configuration.md lists the keys"
}

// editDistance is the Levenshtein distance, counted in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
