package auth

import (
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

const keyLen = 16

// Key is the secret that an instance shares with its directors. No verb of
// package fmt prints it.
type Key struct{ secret *[keyLen]byte }

// Format implements [fmt.Formatter].
func (Key) Format(f fmt.State, _ rune) { io.WriteString(f, "[secret]") }

// CreateKey writes a new key to a file that only its owner can read. The file must
// not exist, since instances may hold the key that is in it.
func CreateKey(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	var secret [keyLen]byte
	rand.Read(secret[:])
	_, err = fmt.Fprintf(f, "%x\n", secret)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		os.Remove(path)
	}
	return err
}

// ReadKey reads a file of 32 hex digits. Its errors never quote the file's content.
func ReadKey(path string) (*Key, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the key: %w", err)
	}
	defer f.Close()
	const longest = 1 << 10
	text, err := io.ReadAll(io.LimitReader(f, longest))
	if err != nil {
		return nil, fmt.Errorf("cannot read the key: %w", err)
	}
	secret, err := hex.DecodeString(strings.TrimSpace(encodingMarks.Replace(string(text))))
	if err != nil || len(secret) != keyLen {
		return nil, fmt.Errorf("%s is not a key, which is %d hex digits; make one with phdctl keygen", path, 2*keyLen)
	}
	return &Key{(*[keyLen]byte)(secret)}, nil
}

// encodingMarks removes what UTF-16 and byte-order marks add to ASCII.
var encodingMarks = strings.NewReplacer("\x00", "", "\xef\xbb\xbf", "", "\xff\xfe", "", "\xfe\xff", "")
