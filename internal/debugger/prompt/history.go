package prompt

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/base/cache"
)

// maxHistory is how many lines are kept when the history is trimmed. More would reach further
// back, and slow each start. Trimming waits for twice as many, so the file is seldom rewritten.
const maxHistory = 1000

// history is the lines of this session and of earlier ones, oldest first. If its file
// cannot be read or written, it holds only those of this session.
type history struct {
	path  string
	lines []string
}

func loadHistory() *history {
	dir, err := cache.Dir("prompt")
	if err != nil {
		return new(history)
	}
	h := &history{path: filepath.Join(dir, "history")}
	data, _ := os.ReadFile(h.path)
	h.lines = strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })
	if len(h.lines) > 2*maxHistory {
		h.lines = h.lines[len(h.lines)-maxHistory:]
		atomicfile.Write(h.path, []byte(strings.Join(h.lines, "\n")+"\n"))
	}
	return h
}

// Add appends to the file, so that sessions side by side lose nothing.
func (h *history) Add(line string) {
	if line = strings.TrimSpace(line); line == "" || h.Len() > 0 && line == h.At(0) {
		return
	}
	h.lines = append(h.lines, line)
	if f, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		f.WriteString(line + "\n")
		f.Close()
	}
}

func (h *history) Len() int { return len(h.lines) }

func (h *history) At(back int) string { return h.lines[len(h.lines)-1-back] }
