package main

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/runtime/phd/auth"
)

func newKeygenCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "keygen FILE",
		Short: "Write a new key for signed direction",
		Long: `Keygen writes a random key to a new file that only you can read. The command
"key FILE" gives it to an instance, and --key FILE signs a director's requests with it.`,
		Example: `  phdctl keygen field.key
  echo 'key field.key' | phdctl attach eth:nf0/02:00:00:00:00:0a
  phdctl attach eth:eth1/02:00:00:00:00:0a --key field.key`,
		Args: oneArgument("a file"),
		RunE: func(_ *cobra.Command, args []string) error {
			err := auth.CreateKey(args[0])
			if errors.Is(err, fs.ErrExist) {
				return fmt.Errorf("%s exists, and instances may hold the key in it; remove it or choose another name", args[0])
			} else if err != nil {
				return err
			}
			_, err = fmt.Println("Wrote a new key to", args[0])
			return err
		},
	}
}

// signingUsage describes --key for a command that attaches.
const signingUsage = "sign each request, and check each reply, with the key in this `file`"

// keyFlag adds --key, which reads its file at once.
func keyFlag(cmd *cobra.Command, key **auth.Key, usage string) {
	cmd.Flags().Func("key", usage, func(path string) (err error) {
		*key, err = auth.ReadKey(path)
		return err
	})
}
