package script

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"
)

type junitSuites struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Time     string      `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Detail  string `xml:",chardata"`
}

// WriteJUnit writes results as JUnit XML: one test case for each script.
func WriteJUnit(w io.Writer, results []Result) error {
	suite := junitSuite{Name: "mcptt", Tests: len(results)}
	var total time.Duration
	for _, r := range results {
		total += r.Duration
		c := junitCase{Name: r.Script.Name, Class: "mcptt", Time: seconds(r.Duration)}
		var output strings.Builder
		for _, record := range r.Log {
			fmt.Fprintln(&output, record)
		}
		c.Output = output.String()
		switch {
		case r.Skipped != nil:
			suite.Skipped++
			c.Skipped = newJUnitProblem(r.Skipped)
		case r.Status == Failed:
			suite.Failures++
			c.Failure = newJUnitProblem(r.Err)
		case r.Status == BadInput:
			suite.Errors++
			c.Error = newJUnitProblem(r.Err)
		}
		suite.Cases = append(suite.Cases, c)
	}
	suite.Time = seconds(total)
	document, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, document)
	return err
}

func newJUnitProblem(err error) *junitProblem {
	return &junitProblem{Message: strings.Join(strings.Fields(err.Error()), " "), Detail: err.Error()}
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }
