package dns

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strings"

	miekg "github.com/miekg/dns"
)

//go:embed example.zone
var zoneFile string

// origin is what @ and relative names refer to, until the zone file sets $ORIGIN.
// A name server would have it in its configuration.
const origin = "example.com."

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
	soa  record
	apex string
	// names holds, in lower case and in the file's order, each name that exists.
	// That includes those with no records of their own, but with others below them.
	names   []string
	records map[string][]record
}

func parseZone(file, text string) (*zone, error) {
	records, err := readRecords(file, text)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(records, ofType(miekg.TypeSOA))
	if i < 0 {
		return nil, fmt.Errorf("%s: no SOA record", file)
	}
	z := &zone{soa: records[i], apex: canonical(records[i].Header().Name), records: map[string][]record{}}
	for _, r := range records {
		if err := z.add(r); err != nil {
			return nil, err
		}
	}
	return z, nil
}

func ofType(rrtype uint16) func(record) bool {
	return func(r record) bool { return r.Header().Rrtype == rrtype }
}

func (z *zone) add(r record) error {
	h := r.Header()
	name := canonical(h.Name)
	switch {
	case slices.ContainsFunc(z.records[name], func(old record) bool { return miekg.IsDuplicate(old.RR, r.RR) }):
		return nil
	case h.Rrtype == miekg.TypeSOA && r != z.soa:
		return r.errorf("a second SOA record; the first is on line %d", z.soa.line)
	case h.Class != classIN || !miekg.IsSubDomain(z.apex, name):
		return r.errorf("not in the zone %s of class IN", z.apex)
	case h.Rrtype == miekg.TypeDNAME || h.Rrtype == miekg.TypeNS && name != z.apex:
		return r.errorf("this server neither delegates nor redirects a subtree")
	}
	for _, old := range z.records[name] {
		if excludes(old, r) || excludes(r, old) {
			return r.errorf("a name with a CNAME record can have no other data; see line %d", old.line)
		}
	}
	for _, suffix := range z.ancestry(name) {
		if _, known := z.records[suffix]; !known {
			z.names, z.records[suffix] = append(z.names, suffix), nil
		}
	}
	z.records[name] = append(z.records[name], r)
	return nil
}

// excludes reports whether alias is a CNAME record, and other may not share its
// name. Only DNSSEC's records may (RFC 4035, section 2.5).
func excludes(alias, other record) bool {
	return alias.Header().Rrtype == miekg.TypeCNAME &&
		!slices.Contains([]uint16{miekg.TypeRRSIG, miekg.TypeNSEC, miekg.TypeKEY}, other.Header().Rrtype)
}

// ancestry returns a name of the zone and those above it, as far as the apex.
func (z *zone) ancestry(name string) (names []string) {
	for _, label := range append(miekg.Split(name), len(name)-1) {
		if suffix := name[label:]; len(suffix) >= len(z.apex) {
			names = append(names, suffix)
		}
	}
	return names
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

// wildcard returns the name that stands for the unknown ones below parent.
func wildcard(parent string) string { return "*." + strings.TrimPrefix(parent, ".") }

// find returns the records of a name in the zone, and whether it exists. For an
// unknown name, they come from the wildcard of its closest known ancestor (RFC 4592).
func (z *zone) find(name string) (records []record, exists bool) {
	if records, exists = z.records[name]; exists {
		return records, true
	}
	ancestors := z.ancestry(name)
	closest := ancestors[slices.IndexFunc(ancestors, func(a string) bool { _, known := z.records[a]; return known })]
	sources, exists := z.records[wildcard(closest)]
	for _, r := range sources {
		r.RR = miekg.Copy(r.RR)
		r.Header().Name = name
		records = append(records, r)
	}
	return records, exists
}

// response is what a query gets, before it is put into the wire's format.
type response struct {
	code    rcode
	records []record
	denied  bool // the data asked for do not exist, so the SOA record follows
}

// resolve returns the responses for a name that exists, by type. It follows
// aliases while they stay in the zone; the last name decides the code (RFC 6604).
func (z *zone) resolve(name string) map[uint16]response {
	var aliases []record
	own := z.records[name]
	records, other := own, response{denied: true}
	for visited := []string{name}; ; {
		i := slices.IndexFunc(records, ofType(miekg.TypeCNAME))
		if i < 0 {
			break
		}
		aliases = append(aliases, records[i])
		target := canonical(records[i].RR.(*miekg.CNAME).Target)
		if !miekg.IsSubDomain(z.apex, target) || slices.Contains(visited, target) {
			records, other.denied = nil, false
			break
		}
		visited = append(visited, target)
		var exists bool
		if records, exists = z.find(target); !exists {
			other.code = noSuchName
		}
	}

	responses := byType(aliases, records)
	maps.Copy(responses, byType(nil, own))
	// One set of records is answer enough to ANY (RFC 8482).
	if len(own) > 0 {
		responses[miekg.TypeANY] = responses[slices.Min(slices.Collect(maps.Keys(byType(nil, own))))]
	}
	other.records = aliases
	responses[otherTypes] = other
	return responses
}

// byType makes a response of each type's records, after the aliases that led to them.
func byType(aliases, records []record) map[uint16]response {
	responses := map[uint16]response{}
	for _, r := range records {
		set := responses[r.Header().Rrtype].records
		if set == nil {
			set = slices.Clone(aliases)
		}
		responses[r.Header().Rrtype] = response{records: append(set, r)}
	}
	return responses
}
