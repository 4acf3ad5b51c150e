package phd

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// process ties the controller to the outside: to whoever started the program,
// and to its end.
type process struct {
	*controller
	settings
	layoutJSON string
	server     *transport.Server
	remains    *os.File // where phdctl reads the final state, or nil
	inMain     atomic.Bool
}

// current is nil unless a controller runs.
var current atomic.Pointer[process]

type settings struct {
	listen, keyFile string
	wait, remote    bool
	parent, top     string // phdctl's directory, and the top that it wants
}

// environment takes the settings out of the environment, as they are not for
// the processes that the program starts.
var environment = sync.OnceValue(func() settings {
	take := func(name string) string {
		defer os.Unsetenv(name)
		return os.Getenv(name)
	}
	s := settings{
		listen: take("PHD_LISTEN"), keyFile: take("PHD_KEY"), wait: take("PHD_WAIT") == "1", remote: take("PHD_ALLOW_REMOTE") == "1",
		parent: take(transport.ParentEnv), top: take(transport.TopEnv),
	}
	if s.parent != "" {
		return settings{parent: s.parent, top: s.top}
	}
	if s.wait && s.listen == "" {
		fmt.Fprintln(os.Stderr, "phd: PHD_WAIT is ignored, because PHD_LISTEN names no address")
	}
	return s
})

// load starts the controller, if one is wanted and has not started. The file
// is in one of the layout's packages.
func load(layoutJSON, file string) *process {
	s := environment()
	if s.listen == "" && s.parent == "" {
		return nil
	}
	p := current.Load()
	if p == nil {
		p = start(s, layoutJSON)
	} else if layoutJSON != p.layoutJSON && parseLayout(layoutJSON).Hash != p.program.layout.Hash {
		fatal(errors.New("the program's packages were generated apart; build it with phdvet go"))
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.program.notePackage(file)
	return p
}

func parseLayout(text string) *layout.Layout {
	l := new(layout.Layout)
	if err := json.Unmarshal([]byte(text), l); err != nil {
		fatal(fmt.Errorf("bad layout: %w", err))
	}
	return l
}

// listenWait is the longest that PHD_WAIT puts off listening while the program has not stopped.
// It should outlast most initialisations, but a test binary, which has no main to stop
// in, cannot be attached to any sooner.
const listenWait = 2 * time.Second

func start(s settings, layoutJSON string) *process {
	l := parseLayout(layoutJSON)
	p := &process{settings: s, layoutJSON: layoutJSON}
	p.controller = newController(l, p.allocate(machine.Words(l)))
	current.Store(p)
	if s.top != "" {
		return p // a top's reset comes after initialisation
	}
	p.server = p.newServer(layout.Top{}, p.direct)
	p.begin(false)
	switch {
	case s.parent != "":
		p.joinParent()
	case s.wait:
		// Listening begins at the first stop. A director that attached earlier could send
		// its continue too soon, and the program would then stay stopped.
		p.onStop = sync.OnceFunc(p.open)
		time.AfterFunc(listenWait, p.onStop)
	default:
		p.open()
	}
	return p
}

// allocate returns the machine's memory. Under phdctl it is mapped from a file, so that
// traces and counts outlive even a crash.
func (p *process) allocate(words int) []uint64 {
	if p.parent == "" {
		return make([]uint64, words)
	}
	var err error
	if p.remains, err = os.OpenFile(filepath.Join(p.parent, transport.RemainsFile), os.O_RDWR, 0); err != nil {
		fatal(err)
	}
	return mapWords(p.remains, words)
}

func (p *process) open() {
	address, err := p.server.Listen(p.listen, p.remote)
	if errors.Is(err, transport.ErrRemote) {
		err = fmt.Errorf("%w; set PHD_ALLOW_REMOTE=1 to allow it", err)
	}
	if err != nil {
		fatal(fmt.Errorf("PHD_LISTEN: %w", err))
	}
	if strings.HasSuffix(p.listen, ":0") {
		fmt.Fprintln(os.Stderr, "phd: listening on", address) // nobody could know the port
	}
}

// joinParent connects to the phdctl that started the program, and ends the
// program when that goes, however it goes.
func (p *process) joinParent() {
	conn, err := net.Dial("unix", filepath.Join(p.parent, transport.SocketFile))
	if err != nil {
		fatal(err)
	}
	go func() {
		p.server.Serve(conn)
		os.Exit(2)
	}()
}

func (p *process) bind(id int, v variable) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.program.globals[id] = v
}

// end lets directors see the final state before the process goes. Like any
// other point, it waits out a stop.
func (p *process) end(code int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.awaitRunning()
	if p.remains != nil {
		// phdctl reports the exit once the process has ended, and then answers requests from this dump.
		p.program.ended = true
		p.remains.WriteAt(p.machine.Dump(), 0) // at worst, variables cannot be printed
		return
	}
	p.machine.Exit(code)
	p.busy, p.exiting = false, true
	p.arm()
	for p.server.Attached() {
		p.sleep(10 * time.Millisecond)
	}
	p.server.Close()
	p.exiting = false // a panic may yet call the program's Error methods
	p.changed.Broadcast()
}

func fatal(err error) {
	fmt.Fprintln(os.Stderr, "phd:", err)
	os.Exit(2)
}
