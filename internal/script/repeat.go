package script

import (
	"context"
	"errors"
	"fmt"
)

// The limits on repeats.
const (
	maxRounds = 1_000_000
	maxDepth  = 8
)

func parseRepeat(p *parser, args []string) (action, error) {
	if len(args) != 1 {
		return nil, errUsage
	}
	rounds, err := parseCount(args[0], maxRounds)
	switch {
	case err != nil || rounds == 0:
		return nil, fmt.Errorf("%q is not a whole number from 1 to %d", args[0], maxRounds)
	case len(p.open) == maxDepth:
		return nil, fmt.Errorf("that is more than the limit of %d repeats within each other", maxDepth)
	}
	p.open, p.acting = append(p.open, step{line: p.line, kind: block, rounds: rounds}), true
	return nil, nil
}

func parseEnd(p *parser, args []string) (action, error) {
	last := len(p.open) - 1
	switch {
	case len(args) > 0:
		return nil, errUsage
	case last < 0:
		return nil, errors.New("there is no repeat to end; to end a call, write: hangup")
	case len(p.open[last].body) == 0:
		return nil, errors.New("there is nothing to repeat; put lines between repeat and end")
	}
	whole := p.open[last]
	p.open = p.open[:last]
	p.emit(whole)
	return nil, nil
}

// emit adds a step to the innermost repeat, or else to the script.
func (p *parser) emit(s step) {
	steps := &p.script.steps
	if len(p.open) > 0 {
		steps = &p.open[len(p.open)-1].body
	}
	*steps = append(*steps, s)
}

// unclosed is for the end of the input.
func (p *parser) unclosed() error {
	if len(p.open) == 0 {
		return nil
	}
	return &LineError{p.script.Name, p.open[len(p.open)-1].line, errors.New("this repeat has no end; add the line: end")}
}

// perform executes steps until one fails. Rounds says where in the repeats they stand.
func (r *run) perform(ctx context.Context, steps []step, rounds string) error {
	for _, s := range steps {
		for round := range s.rounds {
			if err := r.perform(ctx, s.body, fmt.Sprintf("%sround %d of %d: ", rounds, round+1, s.rounds)); err != nil {
				return err
			}
		}
		if s.kind == block {
			continue
		}
		if err := r.execute(ctx, s); err != nil {
			return &LineError{r.script.Name, s.line, fmt.Errorf("%s%w", rounds, err)}
		}
	}
	return nil
}
