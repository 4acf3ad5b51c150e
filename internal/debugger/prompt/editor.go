package prompt

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"golang.org/x/term"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/session"
)

const (
	ctrlC     = 0x03
	clearLine = "\x05\x15" // Ctrl-E moves to the end of the line, and Ctrl-U erases all before it
)

// editor is a console on a terminal. The terminal is raw only while a line is
// being edited, so that what the program prints comes out as usual.
type editor struct {
	*term.Terminal
	in, out *os.File
	program *session.Program

	mu     sync.Mutex
	cooked *term.State // nil unless the terminal is raw
}

func newEditor(in, out *os.File, program *session.Program, interrupts chan<- os.Signal) *editor {
	keys := make(keyboard, 1<<16)
	go keys.listen(in, interrupts)
	e := &editor{in: in, out: out, program: program}
	e.Terminal = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{keys, out}, "(phd) ")
	e.History, e.AutoCompleteCallback = loadHistory(), e.complete
	return e
}

func (e *editor) readLine() (string, error) {
	if width, height, err := term.GetSize(int(e.out.Fd())); err == nil && width > 0 {
		e.SetSize(width, height)
	}
	e.mu.Lock()
	var err error
	e.cooked, err = term.MakeRaw(int(e.in.Fd()))
	e.mu.Unlock()
	if err != nil {
		return "", err
	}
	defer e.restore()
	line, err := e.ReadLine()
	if err == io.EOF {
		e.SetPrompt("")
		fmt.Fprint(e, "\n")
	}
	return line, err
}

func (e *editor) restore() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.cooked != nil {
		term.Restore(int(e.in.Fd()), e.cooked)
		e.cooked = nil
	}
}

// complete answers Tab with the longest prefix that the candidates share. If that adds nothing, it lists them.
func (e *editor) complete(line string, pos int, key rune) (string, int, bool) {
	if key != '\t' {
		return "", 0, false
	}
	start, words := command.Complete(line[:pos], e.program)
	if len(words) == 0 {
		return line, pos, true
	}
	shared := []rune(words[0] + " ")
	for _, word := range words[1:] {
		for !strings.HasPrefix(word, string(shared)) {
			shared = shared[:len(shared)-1]
		}
	}
	if string(shared) == line[start:pos] {
		fmt.Fprintln(e, strings.Join(words, "  "))
	}
	head := line[:start] + string(shared)
	return head + line[pos:], len(head), true
}

// keyboard holds what has been typed. It is filled at all times, so that Ctrl-C
// is heard whichever mode the terminal was in.
type keyboard chan byte

func (k keyboard) listen(in io.Reader, interrupts chan<- os.Signal) {
	defer close(k)
	for buf := make([]byte, 256); ; {
		n, err := in.Read(buf)
		for _, key := range buf[:n] {
			if key != ctrlC {
				k <- key
				continue
			}
			for _, key := range []byte(clearLine) {
				k <- key
			}
			select {
			case interrupts <- os.Interrupt:
			default:
			}
		}
		if err != nil {
			return
		}
	}
}

// Read waits for one key, and adds those that are there already.
func (k keyboard) Read(buf []byte) (n int, err error) {
	for n < len(buf) && (n == 0 || len(k) > 0) {
		key, ok := <-k
		if !ok {
			return n, io.EOF
		}
		buf[n] = key
		n++
	}
	return n, nil
}
