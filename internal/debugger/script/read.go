package script

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"gopkg.in/yaml.v3"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/base/textfile"
	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/session/value"
)

// The keys of a script and of a step.
var (
	scriptKeys = []string{"program", "top", "debug", "args", "timeout", "steps"}
	stepKeys   = []string{"do", "expect", "error", "compare", "timeout", "repeat", "steps"}
)

// Read reads a script. It fails only if the file is no script at all; other
// mistakes are kept for [Script.Check], so that all are listed together.
func Read(path string) (*Script, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	s := parse(path, text)
	if len(s.steps) == 0 && len(s.mistakes) > 0 {
		return nil, s.Err()
	}
	return s, nil
}

func parse(path, text string) *Script {
	r := &reader{Script: &Script{Path: path}}
	if root := r.document(text); root != nil {
		r.script(root)
	}
	return r.Script
}

type reader struct {
	*Script
	values  value.Decoder
	written int
}

func (r *reader) document(text string) *yaml.Node {
	var doc, second yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	switch err := decoder.Decode(&doc); {
	case err == io.EOF:
		r.mistake(1, errors.New("the script is empty; it needs the key steps, with a list of commands"))
		return nil
	case err != nil:
		r.syntaxError(err, text)
		return nil
	}
	if err := decoder.Decode(&second); err != nil && err != io.EOF {
		r.syntaxError(err, text)
	} else if err == nil && second.Content[0].ShortTag() != "!!null" {
		r.mistake(second.Line, errors.New("a file holds one script, and a second starts here"))
	}
	if at := (expansion{}).overflow(&doc, new(0)); at != nil {
		r.mistake(at.Line, fmt.Errorf("with its aliases written out, the script is over the limit of %d MiB; use repeat", maxExpanded>>20))
		return nil
	}
	return doc.Content[0]
}

var syntaxPattern = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// syntaxError adds to the library's message the causes that it does not name.
func (r *reader) syntaxError(err error, text string) {
	line, message := 1, err.Error()
	if found := syntaxPattern.FindStringSubmatch(message); found != nil {
		message = message[len(found[0]):]
		if n, err := strconv.Atoi(found[1]); err == nil {
			line = n
		}
	}
	if strings.Contains(message, "mapping values") {
		message += "; " + quoteAdvice
	}
	for i, source := range strings.Split(text, "\n") {
		if cause := hiddenCause(source); cause != "" {
			line, message = i+1, cause
			break
		}
	}
	r.mistake(line, errors.New("not YAML: "+message))
}

const quoteAdvice = `a command with ": " in it needs quotes`

// hiddenCause describes a mistake that pasting text leaves in a line and that is hard to
// see, such as a tab. It returns "" if the line has none.
func hiddenCause(line string) string {
	switch {
	case command.IsBlank(line):
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		return "the line is indented with a tab; YAML takes only spaces"
	case strings.Contains(line, "\u00a0"):
		return "the line has a no-break space (U+00A0); retype its spaces"
	case strings.HasPrefix(line, "```"):
		return "the line is a Markdown fence; remove it"
	}
	return ""
}

func (r *reader) script(root *yaml.Node) {
	if root.Kind != yaml.MappingNode {
		r.mistake(root.Line, errors.New("a script is a map with the keys program and steps"))
		return
	}
	fields := r.fields(root, scriptKeys)
	r.Program, r.Top, r.Timeout = r.text(fields["program"]), r.text(fields["top"]), r.duration(fields["timeout"])
	if n := fields["debug"]; n != nil {
		var ok bool
		if r.Debug, ok = value.ParseBool(r.text(n)); !ok {
			r.mistake(n.Line, errors.New("debug is true or false"))
		}
	}
	r.programLine = cmp.Or(fields["program"], fields["top"], root).Line
	for _, arg := range r.list(fields["args"]) {
		r.Args = append(r.Args, r.scalar(arg))
	}
	if fields["steps"] == nil && len(r.mistakes) == 0 {
		r.mistake(root.Line, errors.New("the script has no steps"))
	}
	r.steps = r.stepList(fields["steps"], 0)
	if length(r.steps) > maxRun {
		r.mistake(fields["steps"].Line, fmt.Errorf("the repeats come to more than %d steps", maxRun))
	}
}

// length returns how many commands steps run, counting repeats. It stops counting at maxRun+1.
func length(steps []*step) (n int64) {
	for _, st := range steps {
		n = min(n+int64(st.repeat)*max(length(st.steps), 1), maxRun+1)
	}
	return n
}

// fields returns the values of a map by their keys in lower case.
func (r *reader) fields(n *yaml.Node, keys []string) map[string]*yaml.Node {
	fields := map[string]*yaml.Node{}
	for _, pair := range pairs(n, map[*yaml.Node]bool{}) {
		switch key := strings.ToLower(strings.TrimSpace(pair[0].Value)); {
		case fields[key] != nil:
			r.mistake(pair[0].Line, fmt.Errorf("%s is given twice", key))
		case slices.Contains(keys, key):
			fields[key] = resolve(pair[1])
		case strings.Contains(key, " "):
			r.mistake(pair[0].Line, fmt.Errorf("unknown key %q; %s, and one with an expect goes after do", pair[0].Value, quoteAdvice))
		default:
			r.mistake(pair[0].Line, fmt.Errorf("unknown key %q%s; the keys here are %s", pair[0].Value, spell.Hint(key, keys), strings.Join(keys, ", ")))
		}
	}
	return fields
}

func (r *reader) scalar(n *yaml.Node) string {
	if n = resolve(n); n.Kind != yaml.ScalarNode {
		r.mistake(n.Line, errors.New("expected a single value, not a list or a map"))
	}
	return n.Value
}

// text returns a scalar that may be absent, but not empty.
func (r *reader) text(n *yaml.Node) string {
	if n == nil {
		return ""
	}
	text := strings.TrimSpace(r.scalar(n))
	if n.Kind == yaml.ScalarNode && (text == "" || n.ShortTag() == "!!null") {
		r.mistake(n.Line, errors.New("the value is missing"))
		return ""
	}
	return text
}

// number is like text, but respells in decimal the numbers that only YAML knows,
// such as 1e3.
func (r *reader) number(n *yaml.Node) string {
	text := r.text(n)
	var f float64
	if text != "" && (n.ShortTag() == "!!float" || strings.HasPrefix(text, "0x")) && n.Decode(&f) == nil {
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	return text
}

func (r *reader) command(n *yaml.Node) string {
	text := r.text(n)
	if text != "" && slices.Contains([]string{"!!int", "!!float", "!!bool"}, n.ShortTag()) {
		r.mistake(n.Line, fmt.Errorf("%s is a value, where a command should be", text))
		return ""
	}
	return text
}

func (r *reader) list(n *yaml.Node) []*yaml.Node {
	if n == nil {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		r.mistake(n.Line, errors.New(`expected a list, with "- " before each item`))
		return nil
	}
	return n.Content
}

func (r *reader) duration(n *yaml.Node) time.Duration {
	text := r.number(n)
	if text == "" {
		return 0
	}
	d, err := command.ParseDuration(text)
	r.mistake(n.Line, err)
	return d
}

func (r *reader) stepList(n *yaml.Node, depth int) (steps []*step) {
	for _, item := range r.list(n) {
		switch r.written++; {
		case r.written == maxWritten+1:
			r.mistake(item.Line, fmt.Errorf("the script has more than %d steps; use repeat", maxWritten))
			return nil
		case r.written > maxWritten:
			return nil
		case depth > maxNesting:
			r.mistake(item.Line, fmt.Errorf("steps are nested more than %d deep", maxNesting))
			r.written = maxWritten + 1 // the list may hold itself
			return nil
		}
		steps = append(steps, r.step(resolve(item), depth))
	}
	return steps
}

func (r *reader) step(n *yaml.Node, depth int) *step {
	st := &step{line: n.Line, repeat: 1}
	if n.Kind != yaml.MappingNode {
		st.command = r.command(n)
		return st
	}
	before := len(r.mistakes)
	fields := r.fields(n, stepKeys)
	do, group := fields["do"], fields["steps"]
	switch {
	case do != nil && group != nil, do == nil && group == nil && len(r.mistakes) == before:
		r.mistake(n.Line, errors.New("a step has either do or steps"))
	case group != nil && (fields["expect"] != nil || fields["error"] != nil || fields["compare"] != nil):
		r.mistake(n.Line, errors.New("expect, error and compare belong with a do, not with steps"))
	case do != nil:
		st.command, st.line = r.command(do), do.Line
	}
	st.steps, st.timeout = r.stepList(group, depth+1), r.duration(fields["timeout"])
	if text := r.number(fields["repeat"]); text != "" {
		times, err := value.ParseInt(text)
		if err != nil || times.Negative || times.Abs > maxRun {
			r.mistake(fields["repeat"].Line, fmt.Errorf("repeat takes a number from 0 to %d, not %s", maxRun, text))
			times.Abs = 0
		}
		st.repeat = int(times.Abs)
	}
	r.expectations(st, fields)
	return st
}

func (r *reader) expectations(st *step, fields map[string]*yaml.Node) {
	if n := fields["expect"]; n != nil {
		v, err := r.values.Decode(n)
		if err == nil && n.Kind == yaml.ScalarNode && n.Value == "" && v == nil {
			err = errors.New("expect has no value")
		}
		r.mistake(n.Line, err)
		st.expect = &expectation{n.Line, v}
	}
	if n := fields["error"]; n != nil {
		part := r.text(n)
		if wanted, isBool := value.ParseBool(part); wanted {
			st.expectError = new("")
		} else if !isBool {
			st.expectError = &part
		}
		if st.expect != nil && st.expectError != nil {
			r.mistake(n.Line, errors.New("a step expects a value or an error, not both"))
		}
	}
	if n := fields["compare"]; n != nil {
		compare, ok := value.ParseBool(r.text(n))
		if st.varies = !compare; !ok {
			r.mistake(n.Line, errors.New("compare is true or false"))
		}
	}
}
