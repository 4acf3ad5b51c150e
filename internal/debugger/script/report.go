package script

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session/value"
)

// WriteJSON writes an object on a line for each instance's outcome of a step.
func WriteJSON(w io.Writer, outcomes []Outcome) error {
	for _, o := range outcomes {
		m := value.Map{}.With("on", value.Text(o.On)).With("step", value.Signed(o.Step)).
			With("command", value.Text(o.Command)).With("value", o.Value)
		if o.Err != nil {
			m = m.With("error", value.Text(o.Err.Error()))
		}
		if _, err := fmt.Fprintln(w, value.JSON(m)); err != nil {
			return err
		}
	}
	return nil
}

// WriteText writes a step and its value, in the form that expect takes. The
// value comes once if the instances agree on it.
func WriteText(w io.Writer, outcomes []Outcome) error {
	lines := []string{"> " + outcomes[0].Command}
	if slices.ContainsFunc(outcomes, func(o Outcome) bool { return o.text() != outcomes[0].text() }) {
		for _, o := range outcomes {
			lines = append(lines, strings.TrimSpace(o.On+": "+o.text()))
		}
	} else if text := outcomes[0].text(); text != "" {
		lines = append(lines, text)
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

func (o Outcome) text() string {
	switch {
	case o.Err != nil && o.Verdict == nil:
		return "error, as expected: " + o.Err.Error()
	case o.Value == nil:
		return ""
	}
	return strings.Join(append([]string{value.Style{Hex: o.hex}.Format(o.Value)}, o.traffic...), "\n# ")
}

// JUnit gathers a report for a CI server: a suite for each instance, and a case
// for each step.
type JUnit struct {
	XMLName xml.Name `xml:"testsuites"`
	Script  string   `xml:"name,attr"`
	Suites  []*suite `xml:"testsuite"`
}

type suite struct {
	Name     string     `xml:"name,attr"`
	Tests    int        `xml:"tests,attr"`
	Failures int        `xml:"failures,attr"`
	Errors   int        `xml:"errors,attr"`
	Cases    []testCase `xml:"testcase"`
}

type testCase struct {
	Name    string   `xml:"name,attr"`
	Class   string   `xml:"classname,attr"`
	File    string   `xml:"file,attr"`
	Line    int      `xml:"line,attr,omitempty"`
	Time    string   `xml:"time,attr"`
	Failure *problem `xml:"failure"`
	Error   *problem `xml:"error"`
}

type problem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// Add records the outcomes of a step.
func (j *JUnit) Add(outcomes []Outcome) {
	for _, o := range outcomes {
		j.add(fmt.Sprintf("step %d: %s", o.Step, clip(o.Command, maxCommandShown)), o)
	}
}

func (j *JUnit) add(name string, o Outcome) {
	class := strings.TrimSuffix(j.Script+" on "+o.On, " on ")
	i := slices.IndexFunc(j.Suites, func(s *suite) bool { return s.Name == class })
	if i < 0 {
		i, j.Suites = len(j.Suites), append(j.Suites, &suite{Name: class})
	}
	s := j.Suites[i]
	c := testCase{Name: name, Class: class, File: j.Script, Line: o.Line, Time: fmt.Sprintf("%.3f", o.Time.Seconds())}
	if o.Verdict != nil {
		headline, _, _ := strings.Cut(o.Verdict.Error(), "\n")
		p := &problem{Message: headline, Text: o.Verdict.Error()}
		if _, failed := errors.AsType[*Failure](o.Verdict); failed {
			c.Failure, s.Failures = p, s.Failures+1
		} else {
			c.Error, s.Errors = p, s.Errors+1
		}
	}
	s.Cases, s.Tests = append(s.Cases, c), s.Tests+1
}

// Finish returns the report of a run that ended with err. An error that no step
// has accounted for, as from a script that never started, gets a case of its own.
func (j *JUnit) Finish(err error) ([]byte, error) {
	if err != nil && !slices.ContainsFunc(j.Suites, func(s *suite) bool { return s.Failures+s.Errors > 0 }) {
		j.add("run", Outcome{Verdict: err})
	}
	data, err := xml.MarshalIndent(j, "", "  ")
	return []byte(xml.Header + string(data) + "\n"), err
}
