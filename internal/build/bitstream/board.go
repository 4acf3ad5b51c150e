package bitstream

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/base/textfile"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Board describes an iCE40 board. docs/boards.md gives the file that it is read from.
type Board struct {
	Name    string `yaml:"-"`
	Device  string // as nextpnr-ice40 names it
	Package string
	Clock   Clock
	UART    UART
	Program string // the command that loads a bitstream, less the file's name
	Port    string // the serial port that the board usually appears as
}

// Clock is a board's oscillator.
type Clock struct {
	Pin string
	MHz float64
}

// UART is a board's serial line.
type UART struct {
	RX, TX string // the pins on which the FPGA receives and transmits
	Baud   int
}

//go:embed boards/*.yaml
var boards embed.FS

// Boards returns the names of the boards that are built in.
func Boards() (names []string) {
	entries, _ := boards.ReadDir("boards")
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".yaml"))
	}
	return names
}

// FindBoard returns a board that is built in, or reads the file of that name.
func FindBoard(name string) (*Board, error) {
	if data, err := boards.ReadFile("boards/" + strings.ToLower(name) + ".yaml"); err == nil {
		return parseBoard(strings.ToLower(name), string(data))
	}
	text, err := textfile.Read(name)
	if err != nil && !strings.ContainsAny(name, `./\`) {
		return nil, fmt.Errorf("there is no board %q%s; name %s, or a board file", name, spell.Hint(name, Boards()), strings.Join(Boards(), " or "))
	} else if err != nil {
		return nil, err
	}
	b, err := parseBoard(strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return b, nil
}

var unknownField = regexp.MustCompile(`field (\S+) not found in type \S+`)

func parseBoard(name, text string) (*Board, error) {
	b := &Board{Name: name, UART: UART{Baud: wire.DefaultBaud}}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(b); err != nil && err != io.EOF {
		message := err.Error()
		if mismatch, ok := errors.AsType[*yaml.TypeError](err); ok {
			message = unknownField.ReplaceAllString(mismatch.Errors[0], "unknown key $1")
		}
		return nil, errors.New(strings.TrimPrefix(message, "yaml: "))
	}
	b.Device, b.Package = strings.ToLower(b.Device), strings.ToLower(b.Package)
	b.Clock.Pin, b.UART.RX, b.UART.TX = strings.ToUpper(b.Clock.Pin), strings.ToUpper(b.UART.RX), strings.ToUpper(b.UART.TX)
	b.Program, b.Port = cmp.Or(b.Program, "iceprog"), cmp.Or(b.Port, "PORT")
	return b, b.check()
}

var (
	devices     = strings.Fields("lp384 lp1k lp4k lp8k hx1k hx4k hx8k up3k up5k u1k u2k u4k")
	packageName = regexp.MustCompile(`^[a-z0-9][a-z0-9:]*$`)
	pinName     = regexp.MustCompile(`^[A-Z]*[0-9]+$`)
)

const (
	minClocksPerBit = 8 // what phd_uart_link.v needs
	// maxBaudError leaves half of what a UART tolerates to the other end.
	maxBaudError = 0.02
)

func (b *Board) check() error {
	pins := []string{b.Clock.Pin, b.UART.RX, b.UART.TX}
	for i, key := range []string{"the clock's pin", "the uart's rx", "the uart's tx"} {
		if !pinName.MatchString(pins[i]) {
			return fmt.Errorf("%s must be a pin such as 35 or J3, not %q", key, pins[i])
		} else if slices.Index(pins, pins[i]) < i {
			return fmt.Errorf("pin %s is used twice", pins[i])
		}
	}
	switch {
	case !slices.Contains(devices, b.Device):
		return fmt.Errorf("the device must be one of %s, not %q", strings.Join(devices, ", "), b.Device)
	case !packageName.MatchString(b.Package):
		return fmt.Errorf("the package must be one such as sg48 or ct256, not %q", b.Package)
	case !(b.Clock.MHz > 0 && b.Clock.MHz <= 1000):
		return fmt.Errorf("the clock's mhz must be above 0 and at most 1000, not %v", b.Clock.MHz)
	case b.UART.Baud <= 0 || b.clocksPerBit() < minClocksPerBit ||
		math.Abs(b.Clock.MHz*1e6/float64(b.clocksPerBit()*b.UART.Baud)-1) > maxBaudError:
		return fmt.Errorf("a clock of %v MHz cannot make %d baud; choose a rate that divides it by %d or more, to within %v%%",
			b.Clock.MHz, b.UART.Baud, minClocksPerBit, 100*maxBaudError)
	}
	return nil
}

func (b *Board) clocksPerBit() int { return int(math.Round(b.Clock.MHz * 1e6 / float64(b.UART.Baud))) }

// Address returns the board's usual address, for phdctl attach.
func (b *Board) Address() string {
	if b.UART.Baud == wire.DefaultBaud {
		return "serial:" + b.Port
	}
	return fmt.Sprintf("serial:%s@%d", b.Port, b.UART.Baud)
}
