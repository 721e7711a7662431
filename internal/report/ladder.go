package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire"
)

const (
	// roomForMessages is how many bytes of explained messages a page takes. Ladders
	// that begin after that have only the summaries.
	roomForMessages = 4 << 20
	maxColumns      = 8  // with more parties each rung names its two
	columnWidth     = 84 // in pixels, as in style.css
)

type ladder struct {
	Parties []string // none if there are too many
	Width   int
	Rungs   []rung
	Cut     bool // earlier entries are missing
	Brief   bool // there was no room for the messages
}

type rung struct {
	Time, Kind    string
	Name, Details string
	Arrow         string // an SVG path
	Ends          string // in place of an arrow
	Message       string
	Findings      int
}

// newLadder takes the size of the messages from room.
func newLadder(entries []trace.Entry, room *int) ladder {
	if len(entries) == 0 {
		return ladder{}
	}
	l := ladder{Cut: entries[0].ID > 1, Brief: *room <= 0}
	// Notes reach a log later than the packets that followed them.
	entries = slices.SortedStableFunc(slices.Values(entries), func(a, b trace.Entry) int { return a.Time.Compare(b.Time) })
	placer, rungs := trace.NewLadder(), make([]trace.Rung, len(entries))
	for i, e := range entries {
		rungs[i] = placer.Place(e)
	}
	parties := partiesOf(rungs)
	if len(parties) <= maxColumns {
		l.Width = len(parties) * columnWidth
		for _, p := range parties {
			l.Parties = append(l.Parties, p.String())
		}
	}
	explainer := new(explain.Explainer)
	for _, placed := range rungs {
		r := rung{Time: fmt.Sprintf("%.4f", placed.Time.Sub(entries[0].Time).Seconds()), Kind: kindOf(placed), Name: placed.Label}
		if placed.From != nil {
			r.Name, r.Details, _ = strings.Cut(placed.Label, "  ")
			if l.Parties == nil {
				r.Ends = fmt.Sprint(placed.From, " → ", placed.To)
			} else {
				r.Arrow = arrow(slices.Index(parties, placed.From), slices.Index(parties, placed.To))
			}
			if !l.Brief {
				e, _ := placed.Explain(explainer) // only key files can fail, and there are none
				r.Message, r.Findings = strings.Join(e.Lines(), "\n"), len(e.Findings)
				*room -= len(r.Message)
			}
		}
		l.Rungs = append(l.Rungs, r)
	}
	return l
}

// kindOf returns a class of style.css.
func kindOf(r trace.Rung) string {
	challenge := strings.HasPrefix(r.Label, "401") || strings.HasPrefix(r.Label, "407")
	if r.Protocol == wire.SIP && r.Label >= "4" && r.Label < "7" && !challenge {
		return "refusal"
	}
	return cmp.Or(string(r.Protocol), "note")
}

func arrow(from, to int) string {
	if from == to {
		return ""
	}
	head := 7
	if from < to {
		head = -head
	}
	return fmt.Sprintf("M%d 11H%dl%d-3v6l%d-3", from*columnWidth+columnWidth/2, to*columnWidth+columnWidth/2+head/3, head, -head)
}

// partiesOf lists the parties as they appear, which puts the server between the
// first user and the others.
func partiesOf(rungs []trace.Rung) (parties []*trace.Party) {
	seen := map[*trace.Party]bool{nil: true}
	for _, r := range rungs {
		for _, p := range []*trace.Party{r.From, r.To} {
			if !seen[p] {
				seen[p], parties = true, append(parties, p)
			}
		}
	}
	return parties
}
