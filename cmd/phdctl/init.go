package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/base/tool"
	"github.com/phd-hls/phd/internal/build/scaffold"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init DIR",
		Short: "Write a working module to start from",
		Long: `Init writes a Go module with an annotated function, a unit test and a script.
The module needs nothing from the network. Init replaces no file.`,
		Example: "  phdctl init demo && cd demo && phdctl run script.yaml --on software,verilator",
		Args:    oneArgument("a directory"),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := scaffold.Write(args[0]); err != nil {
				return err
			}
			fmt.Printf("Wrote a module. Try:\n  cd %s\n  phdctl run %s --on software,verilator\n  phdctl debug .\n", tool.ShellWord(args[0]), scaffold.Script)
			return nil
		},
	}
}
