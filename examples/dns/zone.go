package dns

import (
	_ "embed"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	miekg "github.com/miekg/dns"
)

//go:embed example.zone
var zoneFile string

var served table

// Initialisation runs when the core is compiled, so it may use any Go at all.
// The table that it leaves becomes the contents of the core's memories.
func init() {
	var err error
	if served, err = load("example.zone", zoneFile); err != nil {
		panic(err)
	}
}

// zone is a parsed zone file.
type zone struct {
	soa *miekg.SOA
	// names holds, in lower case and in the file's order, each name that exists.
	// That includes those with no records of their own, but with others below them.
	names   []string
	records map[string][]miekg.RR
}

func parseZone(file, text string) (*zone, error) {
	text = strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\r\n", "\n") + "\n"
	parser := miekg.NewZoneParser(strings.NewReader(text), "", file)
	z := &zone{records: map[string][]miekg.RR{}}
	for rr, ok := parser.Next(); ok; rr, ok = parser.Next() {
		if err := z.add(rr); err != nil {
			return nil, fmt.Errorf("%s: %s: %w", file, rr.Header().Name, err)
		}
	}
	if err := parser.Err(); err != nil {
		return nil, err
	}
	if z.soa == nil {
		return nil, fmt.Errorf("%s: no SOA record", file)
	}
	return z, nil
}

func (z *zone) add(rr miekg.RR) error {
	if soa, ok := rr.(*miekg.SOA); ok && z.soa == nil {
		z.soa = soa
	}
	if z.soa == nil {
		return errors.New("the SOA record must come first")
	}
	h := rr.Header()
	name, apex := canonical(h.Name), canonical(z.soa.Hdr.Name)
	switch {
	case h.Class != classIN || !miekg.IsSubDomain(apex, name):
		return fmt.Errorf("not in the zone %s of class IN", apex)
	case h.Rrtype == miekg.TypeDNAME || h.Rrtype == miekg.TypeNS && name != apex:
		return errors.New("this server neither delegates nor redirects a subtree")
	case slices.ContainsFunc(z.records[name], func(old miekg.RR) bool { return miekg.IsDuplicate(old, rr) }):
		return nil
	}
	for _, label := range append(miekg.Split(name), len(name)-1) {
		suffix := name[label:]
		if _, known := z.records[suffix]; !known && len(suffix) >= len(apex) {
			z.names, z.records[suffix] = append(z.names, suffix), nil
		}
	}
	z.records[name] = append(z.records[name], rr)
	return nil
}

// canonical gives all the spellings of a name, such as WWW and \119ww, one form.
func canonical(name string) string {
	if unescaped, _, err := miekg.UnpackDomainName(wireName(name), 0); err == nil {
		name = unescaped
	}
	return miekg.CanonicalName(name)
}

// wireName encodes a name, which the parser has checked.
func wireName(name string) []byte {
	wire := make([]byte, maxName+1)
	n, _ := miekg.PackDomainName(name, wire, 0, nil, false)
	return wire[:n]
}

// resolve returns the records that answer for a name that exists, by type. It
// follows aliases while they stay in the zone, and returns those too, as the
// answer for any other type.
func (z *zone) resolve(name string) (byType map[uint16][]miekg.RR, aliases []miekg.RR) {
	byType = map[uint16][]miekg.RR{}
	records := z.records[name]
	for len(records) == 1 && !slices.Contains(aliases, records[0]) {
		alias, ok := records[0].(*miekg.CNAME)
		if !ok {
			break
		}
		aliases = append(aliases, alias)
		records = z.records[canonical(alias.Target)]
	}
	for _, rr := range records {
		qtype := rr.Header().Rrtype
		if byType[qtype] == nil {
			byType[qtype] = slices.Clone(aliases)
		}
		byType[qtype] = append(byType[qtype], rr)
	}
	if len(aliases) > 0 {
		byType[miekg.TypeCNAME], byType[miekg.TypeANY] = aliases[:1], aliases[:1]
	} else if len(byType) > 0 {
		// One set of records is answer enough to ANY (RFC 8482).
		byType[miekg.TypeANY] = byType[slices.Min(slices.Collect(maps.Keys(byType)))]
	}
	return byType, aliases
}

// denial returns the record that says how long to remember a negative answer (RFC 2308).
func (z *zone) denial() miekg.RR {
	soa := *z.soa
	soa.Hdr.Ttl = min(soa.Hdr.Ttl, soa.Minttl)
	return &soa
}
