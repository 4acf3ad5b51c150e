package program

import "fmt"

// This file has the steps in which a burst program loops over the frame's bytes.

// span writes a template inside a block that declares b, a slice of the frame. The slice has
// at most longest bytes; if longest is 0, it may run to the frame's end.
func (b *burst) span(longest int, template string, pairs ...string) {
	from := fmt.Sprint(pick(b, 14, 14, 23, 34))
	if len(b.headers) > 0 && b.chance(50) {
		from = pick(b, b.headers...)
	}
	to := pick(b, "f.Len", "f.Len", "max(f.Len, "+from+")", from+"+20", from+"+int(f.Data[9]&31)")
	if longest > 0 {
		to = fmt.Sprintf("min(%s, %s+%d)", to, from, longest)
	}
	b.code("{\nb := f.Data["+from+":"+to+"]\n"+template+"\n}", pairs...)
}

// checksum adds up 16-bit words in one of the usual ways, and may store the result among them.
func (b *burst) checksum() {
	const (
		word    = "uint32(b[i])<<8 | uint32(b[i+1])"
		oddByte = "\nif len(b)%2 == 1 {\ns += uint32(b[len(b)-1]) << 8\n}"
		fold    = "\nfor s > 0xffff {\ns = s&0xffff + s>>16\n}"
	)
	total := pick(b,
		"s := uint32(inet.SumOf(b))",
		"s := uint32(inet.SumOf(b).Fold())",
		"s := uint32(START)\nfor i := 0; i+1 < len(b); i += 2 {\ns += "+word+"\n}"+pick(b, "", oddByte)+pick(b, "", fold),
		"s := uint32(START)\nfor i := 0; i < len(b)-1; i += 2 {\ns += "+word+"\n"+pick(b, "s = s&0xffff + s>>16", "if s > 0xffff {\ns -= 0xffff\n}")+"\n}",
		"s := uint32(START)\nfor ; len(b) >= 2; b = b[2:] {\ns += uint32(binary.BigEndian.Uint16(b))\n}"+pick(b, "", "\nif len(b) > 0 {\ns += uint32(b[0]) << 8\n}"),
		"s := uint32(START)\nfor i, c := range b {\ns += uint32(c) << (8 * (1 - i&1))\n}",
	)
	use := pick(b, "\nLOCAL += s", "\nbinary.BigEndian.PutUint16(f.Data[FIELD:], ^uint16(s))", "\nif s&3 == 0 {\nf.Dst = 0\nreturn\n}\nLOCAL ^= s")
	b.span(0, pick(b, "", "", "f.Data[FIELD], f.Data[FIELD+1] = 0, 0\n")+total+use, "FIELD", pick(b, "24", "40", "41"), "START", pick(b, "0", "0", "uint16("+local+")"))
}

// walkOptions follows a chain of lengths, as in TCP's options or a DNS name.
func (b *burst) walkOptions() {
	name := b.name("at")
	b.code(`AT := FROM
		for turns := 0; AT < min(f.Len, 100) && turns < LIMIT; turns++ {
		kind := f.Data[AT]
		if kind&7 == 0 {
		break
		}
		BODY
		AT += 1 + int(LENGTH&15)
		}
		LOCAL += uint32(AT)`, "AT", name, "FROM", pick(b, "14", "34", "54"), "LIMIT", pick(b, "3", "10", "100"),
		"LENGTH", pick(b, "kind", "f.Data["+name+"+1]"), "BODY", pick(b, "", "", "if kind&7 == 1 {\n"+name+"++\ncontinue\n}",
			local+" ^= uint32(kind)", "if kind&7 == 2 {\nf.Data["+name+"+2] = key[0]\n}"))
	b.headers = append(b.headers, name)
}

// parseName runs a loop with several exits, which each lead to other code. It may run only for some frames.
func (b *burst) parseName() {
	b.code(`if GUARD {
		at, labels := FROM, uint32(0)
		LOOP:
		for {
		switch n := int(f.Data[at] & 15); {
		case n == 0:
		labels += 100
		break LOOP
		case n == 15:
		EXIT
		case at+n >= min(f.Len, 120):
		at = 0
		break LOOP
		default:
		at += 1 + n
		labels++
		}
		}
		LOCAL += labels<<8 + uint32(at)
		}`, "GUARD", pick(b, "true", b.sometimes(2)), "FROM", pick(b, "23", "42"),
		"EXIT", pick(b, "f.Dst = 0\nreturn", "f.Data[19] = byte(labels)\nreturn", `panic("asked to")`, "LOCAL ^= uint32(f.Data[at+1])\nbreak LOOP"), "LOOP", b.name("L"))
}

// searchBytes looks for a byte, compares two runs, or changes each byte of one.
func (b *burst) searchBytes() {
	b.span(pick(b, 12, 24, 40), pick(b,
		"LOCAL += uint32(bytes.IndexByte(b, f.Data[45]))",
		"i := 0\nfor i < len(b) && b[i]&15 != key[0] {\ni++\n}\nLOCAL += uint32(i)",
		"LOCAL += uint32(bytes.Compare(b, f.Data[int(key[0]&1)*20+14:][:len(b)]))",
		"for i, c := range b {\nif c-'A' < 26 {\nb[i] = c + 32\n}\n}",
		"for i := range b {\nb[i] ^= key[i&3]\n}",
		"hash := LOCAL\nfor _, c := range b {\nhash = hash<<1 ^ uint32(c)\n}\nLOCAL = hash",
	))
}

// crc hashes a few bytes with a network of XORs.
func (b *burst) crc() {
	b.code(`{
		crc := uint16(START)
		for _, c := range [BYTES]byte(f.Data[AT:]) {
		crc ^= uint16(c)
		for range 8 {
		`+pick(b, "if crc&1 != 0 {\ncrc = crc>>1 ^ POLYNOMIAL\n} else {\ncrc >>= 1\n}", "crc = crc>>1 ^ POLYNOMIAL&-(crc&1)")+`
		}
		}
		LOCAL += uint32(crc)
		}`, "START", pick(b, "0xffff", local), "BYTES", pick(b, "1", "2", "4"), "AT", b.offset(), "POLYNOMIAL", pick(b, "0xa001", "0x8408"))
}
