package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/build/generate"
)

// compileFlags adds the flags that generate and bitstream share.
func compileFlags(flags *flag.FlagSet, o *generate.Options) {
	flags.BoolVar(&o.Debug, "debug", false, "act as if every function of the module had //phd:debug")
	flags.StringVar(&o.Top, "top", "", "compile only the top `function`")
	flags.Func("period", "schedule for a clock period of `ns` nanoseconds (default 5)", func(s string) (err error) {
		if o.HLS.Period, err = strconv.ParseFloat(s, 64); err != nil || !(o.HLS.Period >= hls.MinPeriod && o.HLS.Period <= hls.MaxPeriod) {
			return fmt.Errorf("want nanoseconds, from %g to %g", hls.MinPeriod, hls.MaxPeriod)
		}
		return nil
	})
	flags.Func("tags", "a comma-separated `list` of build tags", func(s string) error {
		o.BuildFlags = []string{"-tags=" + s}
		return nil
	})
}

// parseFlags takes flags both before and after the patterns, which it returns.
func parseFlags(flags *flag.FlagSet, usage string, args []string) (patterns []string, err error) {
	flags.Usage = func() {}
	for len(args) > 0 {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			fmt.Print(usage)
			flags.SetOutput(os.Stdout)
			flags.PrintDefaults()
			return nil, err
		} else if err != nil {
			return nil, pointToHelp(flags)
		}
		if args = flags.Args(); len(args) > 0 {
			patterns, args = append(patterns, args[0]), args[1:]
		}
	}
	if patterns == nil {
		patterns = []string{"."}
	}
	return patterns, nil
}

// usageError reports a mistake on the command line.
func usageError(flags *flag.FlagSet, message string) error {
	fmt.Fprintln(os.Stderr, "phdvet:", message)
	return pointToHelp(flags)
}

func pointToHelp(flags *flag.FlagSet) error {
	fmt.Fprintf(os.Stderr, "Run phdvet help %s for the flags.\n", flags.Name())
	return errUsage
}

// parsePorts turns a list of 10G ports, such as 0,2, into a set of sume.Ports. Port n is bit 2n.
func parsePorts(list string) (set uint8, err error) {
	if list == "all" {
		list = "0,1,2,3"
	}
	for word := range strings.SplitSeq(list, ",") {
		port, err := strconv.Atoi(word)
		if err != nil || port < 0 || port > 3 {
			return 0, errors.New("the 10G ports are 0 to 3")
		}
		set |= 1 << (2 * port)
	}
	return set, nil
}
