package load

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/mcptt/mcptt/internal/report"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/wire/text"
)

const (
	resultVersion = 1
	maxResultSize = 32 << 20
	maxProblems   = 20 // different ones
)

// Result is what one run measured, or several together.
type Result struct {
	Clients struct {
		Wanted  int `json:"wanted"`
		Ready   int `json:"ready"`
		Dropped int `json:"dropped"` // registrations lost afterwards
	} `json:"clients"`
	Calls struct {
		Completed int `json:"completed"`
		Encrypted int `json:"encrypted"` // of those
		Failed    int `json:"failed"`
	} `json:"calls"`
	Speech   Speech    `json:"speech"`
	Delays   Delays    `json:"delays"`
	Problems []Problem `json:"problems,omitempty"`
	Runs     []Run     `json:"runs"`

	sample []trace.Entry
}

// Speech counts a packet once for each listener.
type Speech struct {
	Bursts   int `json:"bursts"`
	Expected int `json:"expected"`
	Lost     int `json:"lost"`
}

func (s Speech) loss() float64 { return percent(s.Lost, s.Expected) }

func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }

// Delays holds the samples of each delay. Limits.latencies says what they mean.
type Delays struct {
	StartUp    Delay `json:"start_up"`
	SetUp      Delay `json:"set_up"`
	Access     Delay `json:"access"`
	EndToEnd   Delay `json:"end_to_end"`
	MouthToEar Delay `json:"mouth_to_ear"`
	LateEntry  Delay `json:"late_entry"`
}

func (d *Delays) all() []*Delay {
	return []*Delay{&d.StartUp, &d.SetUp, &d.Access, &d.EndToEnd, &d.MouthToEar, &d.LateEntry}
}

// Delay is a histogram whose JSON also has its main percentiles.
type Delay struct{ report.Histogram }

type delayJSON struct {
	Count     int              `json:"count"`
	P50       float64          `json:"p50_ms"`
	P95       float64          `json:"p95_ms"`
	P99       float64          `json:"p99_ms"`
	Max       float64          `json:"max_ms"`
	Histogram report.Histogram `json:"histogram"`
}

// MarshalJSON implements json.Marshaler.
func (d Delay) MarshalJSON() ([]byte, error) {
	at := func(percent float64) float64 { return milliseconds(d.Percentile(percent)) }
	return json.Marshal(delayJSON{d.Count(), at(50), at(95), at(99), at(100), d.Histogram})
}

// UnmarshalJSON goes by the histogram alone.
func (d *Delay) UnmarshalJSON(data []byte) error {
	var read delayJSON
	err := json.Unmarshal(data, &read)
	d.Histogram = read.Histogram
	return err
}

// Problem is something that went wrong, and how often.
type Problem struct {
	Text  string `json:"text"`
	Count int    `json:"count"`
}

// Run describes one machine's share.
type Run struct {
	ID          string    `json:"id"`
	Host        string    `json:"host"`
	Cores       int       `json:"cores"`
	Server      string    `json:"server"`
	Users       string    `json:"users"`
	Pattern     string    `json:"pattern"`
	Started     time.Time `json:"started"`
	Interrupted bool      `json:"interrupted"`
	// What a client took until it was ready, with its share of an embedded lab.
	StartCPUMS float64 `json:"start_cpu_ms"`
	ClientKiB  float64 `json:"client_kib"`
	// The rest is about the time of the calls.
	Seconds     float64  `json:"seconds"`
	CPUSeconds  float64  `json:"cpu_seconds"`
	PeakMiB     float64  `json:"peak_mib"`
	PeakTalking int      `json:"peak_talking"`
	Timeline    []Moment `json:"timeline"`
}

// Moment is how a run stood at one time.
type Moment struct {
	Time     time.Time `json:"time"`
	Calls    int       `json:"calls"`
	Talking  int       `json:"talking"`
	AccessMS float64   `json:"access_ms"` // the longest since the moment before
}

func (r *Result) addProblem(p Problem) {
	p.Text = fmt.Sprintf("%.300s", text.Printable(p.Text))
	same := func(known Problem) bool { return known.Text == p.Text }
	if len(r.Problems) >= maxProblems && !slices.ContainsFunc(r.Problems, same) {
		p.Text = "other problems"
	}
	if i := slices.IndexFunc(r.Problems, same); i >= 0 {
		r.Problems[i].Count += p.Count
	} else {
		r.Problems = append(r.Problems, p)
	}
}

func (r *Result) counts() []*int {
	return []*int{
		&r.Clients.Wanted, &r.Clients.Ready, &r.Clients.Dropped, &r.Calls.Completed, &r.Calls.Encrypted, &r.Calls.Failed,
		&r.Speech.Bursts, &r.Speech.Expected, &r.Speech.Lost,
	}
}

func (r *Result) add(other *Result) {
	for i, n := range other.counts() {
		*r.counts()[i] += *n
	}
	for i, d := range other.Delays.all() {
		r.Delays.all()[i].Merge(d.Histogram)
	}
	for _, p := range other.Problems {
		r.addProblem(p)
	}
	r.Runs = append(r.Runs, other.Runs...)
}

type resultFile struct {
	Version int     `json:"version"`
	Passed  bool    `json:"passed"`
	Checks  []Check `json:"checks"`
	*Result
}

// WriteJSON writes the result with its verdict, on one line.
func (r *Result) WriteJSON(w io.Writer, limits Limits) error {
	return json.NewEncoder(w).Encode(resultFile{resultVersion, r.Passed(limits), r.Checks(limits), r})
}

// Merge reads files that WriteJSON wrote, and returns their sum.
func Merge(paths []string) (*Result, error) {
	sum, seen := new(Result), map[string]string{}
	for _, path := range paths {
		document, err := text.ReadFile(path, maxResultSize)
		if err != nil {
			return nil, err
		}
		name := text.Printable(path)
		r, err := parseResult(document)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		for _, run := range r.Runs {
			if earlier, twice := seen[run.ID]; twice {
				return nil, fmt.Errorf("%s has a run that %s has too; name each result once", name, earlier)
			}
			seen[run.ID] = name
		}
		sum.add(r)
	}
	return sum, nil
}

func parseResult(document string) (*Result, error) {
	const notOne = `it is not what "mcptt load --json" prints`
	file := resultFile{Result: new(Result)}
	err := json.Unmarshal([]byte(document), &file)
	switch {
	case file.Version > resultVersion:
		return nil, fmt.Errorf("it is of version %d, and this mcptt reads version %d; upgrade mcptt", file.Version, resultVersion)
	case err != nil:
		return nil, fmt.Errorf("%s: %.200s", notOne, text.Printable(err.Error()))
	case file.Version < 1, len(file.Runs) == 0, slices.ContainsFunc(file.counts(), func(n *int) bool { return *n < 0 }):
		return nil, errors.New(notOne)
	}
	return file.Result, nil
}
