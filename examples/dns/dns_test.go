package dns

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	miekg "github.com/miekg/dns"

	"github.com/phd-hls/phd/examples/inettest"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

func exchange(t testing.TB, request []byte) *miekg.Msg {
	t.Helper()
	f := inettest.Request(t, port, request)
	Handle(f)
	payload := inettest.Reply(t, f)
	if payload == nil {
		return nil
	}
	m := new(miekg.Msg)
	if err := m.Unpack(payload); err != nil {
		t.Fatalf("reply %x: %v", payload, err)
	}
	return m
}

func pack(t testing.TB, m *miekg.Msg) []byte {
	t.Helper()
	wire, err := m.Pack()
	if err != nil {
		t.Fatal(err)
	}
	return wire
}

func ask(name string, qtype uint16) *miekg.Msg { return new(miekg.Msg).SetQuestion(name, qtype) }

// likeDig adds what dig sends by default.
func likeDig(m *miekg.Msg) *miekg.Msg {
	m.AuthenticatedData = true
	m.SetEdns0(1232, false).IsEdns0().Option = []miekg.EDNS0{&miekg.EDNS0_COOKIE{Code: miekg.EDNS0COOKIE, Cookie: "0123456789abcdef"}}
	return m
}

func TestErrorIsRemembered(t *testing.T) {
	f := inettest.Request(t, port, pack(t, ask("example.org.", miekg.TypeA)))
	sender := inet.Sender(f)
	Handle(f)
	if culprit != sender || failure != refused {
		t.Errorf("culprit %#x, failure %d", culprit, failure)
	}
}

// summary gives a reply's code, flags and data on one line.
func summary(m *miekg.Msg) string {
	parts := []string{miekg.RcodeToString[m.Rcode]}
	if m.Authoritative {
		parts = append(parts, "aa")
	}
	if m.Truncated {
		parts = append(parts, "tc")
	}
	for _, rr := range m.Answer {
		parts = append(parts, strings.TrimPrefix(rr.String(), rr.Header().String()))
	}
	for _, rr := range m.Ns {
		parts = append(parts, fmt.Sprint(miekg.Type(rr.Header().Rrtype), "/", rr.Header().Ttl))
	}
	return strings.Join(parts, " ")
}

func TestAnswers(t *testing.T) {
	longest := strings.Repeat("a", 63) + "." + strings.Repeat("B", 63) + "." + strings.Repeat("c", 63) + "." + strings.Repeat("d", 49)
	for _, c := range []struct {
		name  string
		qtype uint16
		want  string
	}{
		{"www.example.com.", miekg.TypeA, "NOERROR aa 192.0.2.1"},
		{"wWw.EXAMPLE.cOm.", miekg.TypeAAAA, "NOERROR aa 2001:db8::1"},
		{"www.example.com.", miekg.TypeANY, "NOERROR aa 192.0.2.1"},
		{"example.com.", miekg.TypeMX, "NOERROR aa 10 mail.example.com."},
		{"pool.example.com.", miekg.TypeA, "NOERROR aa 192.0.2.101 192.0.2.102 192.0.2.103"},
		{"blog.example.com.", miekg.TypeA, "NOERROR aa www.example.com. 192.0.2.1"},
		{"blog.example.com.", miekg.TypeCNAME, "NOERROR aa www.example.com."},
		{"blog.example.com.", miekg.TypeMX, "NOERROR aa www.example.com. SOA/300"},
		{"a.b.preview.example.com.", miekg.TypeA, "NOERROR aa 192.0.2.80"},
		{longest + ".example.com.", miekg.TypeA, "NOERROR aa 192.0.2.255"},
		{"www.example.com.", miekg.TypeMX, "NOERROR aa SOA/300"},
		{"www.example.com.", miekg.TypeNone, "NOERROR aa SOA/300"},
		{"db.eu.example.com.", miekg.TypeA, "NOERROR aa SOA/300"},
		{"nope.example.com.", miekg.TypeA, "NXDOMAIN aa SOA/300"},
		{"a.www.example.com.", miekg.TypeA, "NXDOMAIN aa SOA/300"},
		{strings.Repeat("x.", 121) + "example.com.", miekg.TypeA, "NXDOMAIN aa SOA/300"},
		{"www.example.org.", miekg.TypeA, "REFUSED"},
		{`www\007example.com.`, miekg.TypeA, "REFUSED"},
		{"com.", miekg.TypeNS, "REFUSED"},
		{".", miekg.TypeNS, "REFUSED"},
	} {
		for _, q := range []*miekg.Msg{ask(c.name, c.qtype), likeDig(ask(c.name, c.qtype))} {
			r := exchange(t, pack(t, q))
			if got := summary(r); got != c.want {
				t.Errorf("%v: got %q, want %q", q.Question, got, c.want)
			}
			if r.Id != q.Id || !r.Response || !r.RecursionDesired || r.AuthenticatedData ||
				!slices.Equal(r.Question, q.Question) || len(r.Extra) != len(q.Extra) {
				t.Errorf("%v\ndoes not answer\n%v", r, q)
			}
		}
	}
}

func TestEveryHost(t *testing.T) {
	before := queries
	for i := range 256 {
		r := exchange(t, pack(t, ask(fmt.Sprintf("host%d.example.com.", i), miekg.TypeA)))
		if got, want := summary(r), fmt.Sprint("NOERROR aa 198.51.100.", i); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if n := queries - before; n != 256 {
		t.Errorf("counted %d queries", n)
	}
}

func TestBadQueries(t *testing.T) {
	edited := func(edit func(*miekg.Msg)) []byte {
		m := ask("www.example.com.", miekg.TypeA)
		edit(m)
		return pack(t, m)
	}
	good, withOPT := edited(func(*miekg.Msg) {}), edited(func(m *miekg.Msg) { likeDig(m) })
	named := func(name string) []byte { return slices.Concat(good[:12], []byte(name), good[len(good)-4:]) }
	const dropped = -1
	for name, c := range map[string]struct {
		request []byte
		want    int
	}{
		"short header":  {good[:11], dropped},
		"response":      {edited(func(m *miekg.Msg) { m.Response = true }), dropped},
		"no question":   {edited(func(m *miekg.Msg) { m.Question = nil }), miekg.RcodeFormatError},
		"two questions": {edited(func(m *miekg.Msg) { m.Question = slices.Repeat(m.Question, 2) }), miekg.RcodeFormatError},
		"two OPTs":      {edited(func(m *miekg.Msg) { likeDig(likeDig(m)) }), miekg.RcodeFormatError},
		"cut name":      {good[:20], miekg.RcodeFormatError},
		"cut class":     {good[:len(good)-1], miekg.RcodeFormatError},
		"cut OPT":       {withOPT[:len(withOPT)-1], miekg.RcodeFormatError},
		"pointer":       {named("\xc0\x0c"), miekg.RcodeFormatError},
		"long label":    {named("\x40" + strings.Repeat("x", 64) + "\x00"), miekg.RcodeFormatError},
		"long name":     {named(strings.Repeat("\x01x", 126) + "\x02xx\x00"), miekg.RcodeFormatError},
		"update":        {edited(func(m *miekg.Msg) { m.Opcode = miekg.OpcodeUpdate }), miekg.RcodeNotImplemented},
		"chaos":         {edited(func(m *miekg.Msg) { m.Question[0].Qclass = miekg.ClassCHAOS }), miekg.RcodeRefused},
		"EDNS 1":        {edited(func(m *miekg.Msg) { likeDig(m).IsEdns0().SetVersion(1) }), miekg.RcodeBadVers},
	} {
		got := dropped
		if r := exchange(t, c.request); r != nil {
			got = r.Rcode
		}
		if got != c.want {
			t.Errorf("%s: got code %d, want %d", name, got, c.want)
		}
	}
}

// TestErrorsKeepEDNS follows RFC 6891, section 7.
func TestErrorsKeepEDNS(t *testing.T) {
	record, err := miekg.NewRR("www.example.com. 60 A 192.0.2.1")
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		edit func(*miekg.Msg)
		want int
	}{
		"no question":    {func(m *miekg.Msg) { m.Question = nil }, miekg.RcodeFormatError},
		"two questions":  {func(m *miekg.Msg) { m.Question = slices.Repeat(m.Question, 2) }, miekg.RcodeFormatError},
		"an answer":      {func(m *miekg.Msg) { m.Answer = []miekg.RR{record, record} }, miekg.RcodeFormatError},
		"another record": {func(m *miekg.Msg) { m.Extra = []miekg.RR{record} }, miekg.RcodeFormatError},
		"update":         {func(m *miekg.Msg) { m.Opcode, m.Ns = miekg.OpcodeUpdate, []miekg.RR{record} }, miekg.RcodeNotImplemented},
		"chaos":          {func(m *miekg.Msg) { m.Question[0].Qclass = miekg.ClassCHAOS }, miekg.RcodeRefused},
	} {
		for _, compress := range []bool{false, true} {
			m := ask("www.example.com.", miekg.TypeA)
			c.edit(m)
			m.Compress = compress
			if r := exchange(t, pack(t, m)); r.Rcode != c.want || r.IsEdns0() != nil {
				t.Errorf("%s, without EDNS: got\n%v", name, r)
			}
			if r := exchange(t, pack(t, m.SetEdns0(1232, true))); r.Rcode != c.want || r.IsEdns0() == nil || !r.IsEdns0().Do() {
				t.Errorf("%s, with EDNS: got\n%v", name, r)
			}
		}
	}
}

func FuzzHandle(f *testing.F) {
	f.Add(pack(f, ask("www.example.com.", miekg.TypeA)))
	f.Add(pack(f, likeDig(ask("nope.example.com.", miekg.TypeTXT))))
	f.Fuzz(func(t *testing.T, request []byte) {
		request = request[:min(len(request), 1472)]
		isQuery := len(request) >= 12 && request[2]&0x80 == 0
		if answered := exchange(t, request) != nil; answered != isQuery {
			t.Errorf("answered = %t", answered)
		}
	})
}
