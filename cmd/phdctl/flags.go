package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/debugger/launch"
)

// instanceFlags are the flags of the commands that start instances.
type instanceFlags struct {
	on      string
	options launch.Options
}

func (f *instanceFlags) register(cmd *cobra.Command) {
	f.options = launch.Options{Stdout: os.Stdout, Stderr: os.Stderr, Progress: os.Stderr}
	flags := cmd.Flags()
	flags.StringVar(&f.on, "on", launch.Software, "the `instance`: software, verilator or icarus")
	flags.StringVar(&f.options.Top, "top", "", "the `function` to run, where there are several tops")
	flags.Float64Var(&f.options.Period, "period", 0, "the hardware's clock period in `ns` (default 5)")
	flags.BoolVar(&f.options.Debug, "debug", false, "build as if every function had //phd:debug: every variable, line and step is there")
	pipelineFlags(cmd, &f.options.Width, &f.options.Stages)
	flags.StringVar(&f.options.Wave, "wave", "", "write every signal of the simulation to a VCD `file`")
	cmd.RegisterFlagCompletionFunc("on", cobra.FixedCompletions(launch.Kinds, cobra.ShellCompDirectiveNoFileComp))
}

// pipelineFlags adds the flags that shape a frame top's hardware.
func pipelineFlags(cmd *cobra.Command, width, stages *int) {
	cmd.Flags().Func("width", "give a frame top a bus of so many `bits`: 64, 128, 256, 512 or 1024 (default 256)", func(s string) (err error) {
		*width, err = generate.ParseWidth(s)
		return err
	})
	cmd.Flags().Func("stages", "let a frame top work on at most `n` frames at once (default: as many as gain rate)", func(s string) (err error) {
		*stages, err = generate.ParseStages(s)
		return err
	})
}

// kinds returns the instances that --on names.
func (f *instanceFlags) kinds() ([]string, error) {
	kinds, err := launch.ParseKinds(f.on)
	simulators := slices.DeleteFunc(slices.Clone(kinds), func(kind string) bool { return kind == launch.Software })
	if err == nil && f.options.Wave != "" && len(simulators) != 1 {
		err = errors.New("--wave needs one simulator: --on verilator or --on icarus")
	}
	return kinds, err
}

// generate prepares one instance of the program that a command line names, as
// [PKG] [-- ARG...].
func (f *instanceFlags) generate(ctx context.Context, cmd *cobra.Command, args []string) (target *launch.Target, kind string, err error) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		args, f.options.Args = args[:dash], args[dash:]
	}
	kinds, err := f.kinds()
	switch {
	case err != nil:
		return nil, "", err
	case len(kinds) > 1:
		return nil, "", fmt.Errorf("%s takes one instance; run compares several", cmd.Name())
	case len(args) > 1:
		return nil, "", fmt.Errorf("%s takes one package, and a program's arguments come after --; usage: %s", cmd.Name(), cmd.UseLine())
	case len(args) == 1:
		f.options.Package = args[0]
	}
	target, err = launch.Generate(ctx, f.options)
	return target, kinds[0], err
}
