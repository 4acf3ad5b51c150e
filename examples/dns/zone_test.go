package dns

import (
	"reflect"
	"strings"
	"testing"

	miekg "github.com/miekg/dns"
)

const soa = "$ORIGIN test.\n@ 60 SOA ns host 1 2 3 4 5\n"

func TestZoneAsEditorsSaveIt(t *testing.T) {
	saved := "\ufeff" + strings.ReplaceAll(strings.TrimSpace(zoneFile), "\n", "\r\n")
	if got, err := load("saved", saved); err != nil || !reflect.DeepEqual(got, served) {
		t.Errorf("the table differs; error %v", err)
	}
}

func TestBadZones(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "no SOA",
		"a.test. 1 A 192.0.2.1":      "must come first",
		soa + "a A 192.0.2":          "line: 3",
		soa + "a.other. A 192.0.2.1": "not in the zone",
		soa + "sub NS ns.other.":     "delegates",
	} {
		if _, err := load("z", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestUnusualZone(t *testing.T) {
	defer func(old table) { served = old }(served)
	var err error
	served, err = load("z", soa+"$GENERATE 1-5000 h$ A 192.0.2.1\n"+"$GENERATE 1-40 big A 192.0.2.$\n$GENERATE 1-255 huge A 192.0.2.$\na CNAME b\nb CNAME a\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		query     *miekg.Msg
		answers   int
		truncated bool
	}{
		{ask("big.test.", miekg.TypeA), 0, true},
		{likeDig(ask("big.test.", miekg.TypeA)), 40, false},
		{likeDig(ask("huge.test.", miekg.TypeA)), 0, true},
		{ask("a.test.", miekg.TypeA), 2, false},
		{ask("h5000.test.", miekg.TypeA), 1, false},
	} {
		if r := exchange(t, pack(t, c.query)); len(r.Answer) != c.answers || r.Truncated != c.truncated {
			t.Errorf("%v: %s", c.query.Question, summary(r))
		}
	}
}
