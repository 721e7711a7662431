package trace

import (
	"fmt"
	"slices"
	"strings"
)

const (
	timeLayout  = "15:04:05.000"
	columnWidth = 9
	maxColumns  = 8
)

// Draw returns a line of party names, and then one line for each rung:
//
//	             alice    server   bob
//	14:01:58.204 |------->|        |  INVITE  private · to bob
//
// With more than eight parties each line names its two, and the first is empty.
func Draw(rungs []Rung) []string {
	parties := partiesOf(rungs)
	lines := []string{""}
	if len(parties) <= maxColumns {
		lines[0] = heading(parties)
	}
	for _, r := range rungs {
		picture := "*"
		if len(parties) <= maxColumns {
			picture = arrow(len(parties), slices.Index(parties, r.From), slices.Index(parties, r.To))
		} else if r.From != nil {
			picture = fmt.Sprint(r.From, " > ", r.To)
		}
		lines = append(lines, r.Time.Format(timeLayout)+" "+picture+"  "+r.Label)
	}
	return lines
}

// partiesOf stops counting once there are too many for columns.
func partiesOf(rungs []Rung) []*Party {
	var parties []*Party
	for _, r := range rungs {
		for _, p := range []*Party{r.From, r.To} {
			if p != nil && len(parties) <= maxColumns && !slices.Contains(parties, p) {
				parties = append(parties, p)
			}
		}
	}
	return parties
}

func heading(parties []*Party) string {
	line := strings.Repeat(" ", len(timeLayout)+1)
	for _, p := range parties {
		name := []rune(p.String())
		if over := len(name) - (columnWidth - 1); over > 0 && p.Name == "" {
			name = name[over:] // the port tells more than the network
		}
		line += fmt.Sprintf("%-*.*s", columnWidth, columnWidth-1, string(name))
	}
	return strings.TrimRight(line, " ")
}

// arrow draws the parties' lines, with an arrow unless from and to are the same.
func arrow(columns, from, to int) string {
	picture := []byte(strings.Repeat("|"+strings.Repeat(" ", columnWidth-1), columns))
	left, right := min(from, to)*columnWidth+1, max(from, to)*columnWidth-1
	for i := left; i <= right; i++ {
		picture[i] = '-'
	}
	if from < to {
		picture[right] = '>'
	} else if from > to {
		picture[left] = '<'
	}
	return strings.TrimRight(string(picture), " ")
}
