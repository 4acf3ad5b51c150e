package dns

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"

	miekg "github.com/miekg/dns"
)

// record is a resource record, and the line of the zone file on which it begins.
type record struct {
	miekg.RR
	file string
	line int
}

// errorf returns an error that names the record and its place.
func (r record) errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s: %w", r.file, r.line, r.Header().Name, fmt.Errorf(format, args...))
}

// readRecords parses the text of a zone file.
func readRecords(file, text string) (records []record, err error) {
	if text, err = plainText(text); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	// The parser does not tell a record's line, but it reads no further than the record's end.
	unread := strings.NewReader(text)
	parser := miekg.NewZoneParser(unread, origin, file)
	var passed, lines, start int
	for rr, ok := parser.Next(); ok; rr, ok = parser.Next() {
		read := len(text) - unread.Len()
		before := start
		for line := range strings.Lines(text[passed:read]) {
			if lines++; start == before && beginsRecord(line) {
				start = lines
			}
		}
		passed, records = read, append(records, record{rr, file, start})
	}
	return records, parser.Err()
}

func beginsRecord(line string) bool {
	line = strings.ToUpper(strings.TrimSpace(line))
	return line != "" && line[0] != ';' && !strings.HasPrefix(line, "$ORIGIN") && !strings.HasPrefix(line, "$TTL")
}

// plainText turns a file as any editor saves it into UTF-8, each of whose lines ends with a newline.
func plainText(text string) (string, error) {
	// Without a byte order mark, UTF-16 shows by the zero in its first character.
	var order binary.ByteOrder
	switch {
	case strings.HasPrefix(text, "\xff\xfe"), strings.IndexByte(text, 0) == 1:
		order = binary.LittleEndian
	case strings.HasPrefix(text, "\xfe\xff"), strings.IndexByte(text, 0) == 0:
		order = binary.BigEndian
	}
	if order != nil {
		if len(text)%2 != 0 {
			return "", errors.New("the file is UTF-16, but ends in the middle of a character")
		}
		units := make([]uint16, len(text)/2)
		for i := range units {
			units[i] = order.Uint16([]byte(text[2*i : 2*i+2]))
		}
		text = string(utf16.Decode(units))
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, "\ufeff")) + "\n", nil
}
