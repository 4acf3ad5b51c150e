package project

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

const (
	prompt  = "(phd) "
	timeout = 5 * time.Minute
)

// terminal plays a transcript. A line that begins "$ " is a command, and one that
// begins with the prompt is its input. It must print the other lines, in order,
// perhaps among more; "..." in them stands for any text. A command that ends in &
// is left running once it has printed them.
type terminal struct {
	t   *testing.T
	env []string
	dir string

	command, input string
	output         []string
	jobs           []job
}

type job struct {
	*os.Process
	ended <-chan struct{}
}

func (term *terminal) read(line string) {
	if command, ok := strings.CutPrefix(line, "$ "); ok {
		term.flush()
		term.command = strings.TrimSpace(command)
	} else if input, ok := strings.CutPrefix(line, prompt); ok {
		term.input += input
	} else {
		term.output = append(term.output, strings.ReplaceAll(regexp.QuoteMeta(line), `\.\.\.`, ".*"))
	}
}

// flush runs the command that has been read, and returns what it printed.
func (term *terminal) flush() string {
	if term.command == "" {
		return ""
	}
	t, want := term.t, regexp.MustCompile("(?m)^"+strings.Join(term.output, "(?s:.*)^"))
	command, background := strings.CutSuffix(term.command, " &")
	if background {
		command = "exec " + command
	}
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	ctx, cancel := context.WithTimeout(t.Context(), timeout)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, "sh", "-c", command)
	cmd.Dir, cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = term.dir, term.env, strings.NewReader(term.input), log, log
	term.command, term.input, term.output = "", "", nil

	if !background {
		err = cmd.Run()
	} else if err = cmd.Start(); err == nil {
		go func() { cmd.Wait(); cancel() }()
		term.jobs = append(term.jobs, job{cmd.Process, ctx.Done()})
		for ctx.Err() == nil && !want.MatchString(read(t, log.Name())) {
			time.Sleep(20 * time.Millisecond)
		}
	}
	got := read(t, log.Name())
	if err != nil || !want.MatchString(got) {
		t.Fatalf("$ %s\n%s\nerror %v; want\n%s", command, got, err, want)
	}
	return got
}

// close ends the jobs.
func (term *terminal) close() {
	for _, j := range term.jobs {
		j.Signal(os.Interrupt)
		<-j.ended
	}
}
