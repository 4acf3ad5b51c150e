package director_test

import (
	"context"
	"errors"
	"math"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/phd-hls/phd/director"
)

func call[T any](t *testing.T, in *director.Instance, function string, args ...any) (result T) {
	t.Helper()
	results, err := in.Call(t.Context(), function, args...)
	if err == nil {
		err = results.Scan(&result)
	}
	if err != nil {
		t.Error(err)
	}
	return result
}

func get[T any](t *testing.T, in *director.Instance, name string, want T) {
	t.Helper()
	var got T
	if err := in.Get(t.Context(), name, &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s is %v, %v; want %v", name, got, err, want)
	}
}

func TestValuesGoBothWays(t *testing.T) {
	in, ctx := attach(t, address), t.Context()
	type peer struct {
		MAC     net.HardwareAddr
		Addr    netip.Addr
		Timeout time.Duration
		Weights []int
	}
	for _, addr := range []netip.Addr{netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("::ffff:10.0.0.1"), {}} {
		want := peer{net.HardwareAddr{2, 0, 0, 0, 0, 10}, addr, 30 * time.Second, []int{-128, 127}}
		must(t, in.Set(ctx, "peers[2]", want))
		get(t, in, "peers[2]", want)
	}
	must(t, in.Set(ctx, "peers[2]", struct{ Timeout string }{"1m"}))
	get(t, in, "peers[2].timeout", time.Minute)
	get(t, in, "peers[2].mac", [6]byte{2, 0, 0, 0, 0, 10})
	must(t, in.Set(ctx, "gateway", netip.MustParseAddr("10.2.0.1")))
	get(t, in, "gateway", 0x0a020001)
	get(t, in, "gateway", netip.MustParseAddr("10.2.0.1"))

	// A result travels as the value of a request, beside the codes of its refusals.
	for _, n := range []int64{math.MinInt64, math.MinInt64 + 1, -3, -1, 1, 3, math.MaxInt64} {
		must(t, in.Set(ctx, "balance", 0))
		if got := call[int64](t, in, "Deposit", n); got != n {
			t.Errorf("Deposit(%d) = %d", n, got)
		}
	}
}

func TestMistakesAreErrors(t *testing.T) {
	in, ctx := attach(t, address), t.Context()
	must(t, in.Set(ctx, "balance", -300))
	second := func(_ director.Results, err error) error { return err }
	for want, err := range map[string]error{
		"no directed variable is called nothing":  in.Get(ctx, "nothing", new(int)),
		"give a pointer":                          in.Get(ctx, "balance", 5),
		"-300 does not fit in a int8":             in.Get(ctx, "balance", new(int8)),
		"-300 does not fit in a uint64":           in.Get(ctx, "balance", new(uint64)),
		"has no field Colour":                     in.Get(ctx, "peers[0]", new(struct{ Colour int })),
		"is not exported":                         in.Set(ctx, "peers[0]", struct{ timeout int }{1}),
		"a float64 cannot stand for a uint32":     in.Set(ctx, "gateway", 1.5),
		"a <nil> cannot stand":                    in.Set(ctx, "gateway", nil),
		"does not fit in an integer of 32 bits":   in.Set(ctx, "gateway", netip.MustParseAddr("::1")),
		"did you mean Deposit":                    second(in.Call(ctx, "Deposti", 1)),
		"has 2 parameters, and was given 1":       second(in.Call(ctx, "Divide", 1)),
		"is not a prefix":                         second(in.Call(ctx, "AddRoute", "10.0.0.0", 1)),
		"ledger.go:42: integer divide by zero":    second(in.Call(ctx, "Divide", 1, 0)),
		"add //phd:count reads balance by its de": in.Arm(ctx, director.CountReads, "balance"),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	results, err := in.CallEach(ctx, "Divide", [][]any{{7, 2}, {1, 0}, {9, 2}})
	if len(results) != 1 || !errors.Is(err, director.ErrFaulted) {
		t.Errorf("a batch with a fault gave %d results and %v", len(results), err)
	}
	get(t, in, "balance", -300)
}

func TestManyDirectorsGetTheirOwnResults(t *testing.T) {
	const directors, goroutines, calls = 6, 3, 10
	must(t, attach(t, address).Set(t.Context(), "balance", 0))
	var wg sync.WaitGroup
	balances := make([]int, directors*goroutines*calls)
	for d := range directors {
		in := attach(t, []string{address, udpAddress}[d%2])
		for g := range goroutines {
			wg.Go(func() {
				for c := range calls {
					id := (d*goroutines+g)*calls + c
					balances[id] = call[int](t, in, "Deposit", 1)
					var data [200]int // too many for one request
					data[0], data[199] = id, id
					var quotient, remainder int
					results, err := in.Call(t.Context(), "Divide", 1000*id+7, 1000)
					err = errors.Join(err, results.Scan(&quotient, &remainder))
					if last := call[int](t, in, "Last", data); err != nil || quotient != id || remainder != 7 || last != 2*id {
						t.Errorf("caller %d got %d, %d and %d: %v", id, quotient, remainder, last, err)
					}
				}
			})
		}
	}
	wg.Wait()
	for i, balance := range slices.Sorted(slices.Values(balances)) {
		if balance != i+1 {
			t.Fatalf("deposit %d returned %d", i+1, balance)
		}
	}
}

func TestCallsRunOnceOnALossyLink(t *testing.T) {
	lossy, _ := relay(t, 0.3)
	in := attach(t, lossy)
	must(t, in.Set(t.Context(), "balance", 0))
	results, err := in.CallEach(t.Context(), "Deposit", slices.Repeat([][]any{{1}}, 100))
	must(t, err)
	for i, r := range results {
		var balance int
		if must(t, r.Scan(&balance)); balance != i+1 {
			t.Fatalf("deposit %d returned %d", i+1, balance)
		}
	}
	get(t, in, "balance", 100)
}

func TestLoadingRoutesTakesARoundTripEach(t *testing.T) {
	const routes, overhead = 4096, 3 // to identify the instance, to attach, and for the last result
	counted, requests := relay(t, 0)
	in := attach(t, counted)
	var args [][]any
	for i := range routes {
		scattered := i * 2731 % routes
		args = append(args, []any{netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(scattered >> 8), byte(scattered), 0}), 24), scattered})
	}
	before := requests.Load()
	results, err := in.CallEach(t.Context(), "AddRoute", args)
	must(t, err)
	if n := requests.Load() - before; n > routes+overhead {
		t.Errorf("%d routes took %d requests", routes, n)
	}
	for i, r := range results {
		var ok bool
		if must(t, r.Scan(&ok)); !ok {
			t.Fatalf("route %d was refused", i)
		}
	}
	var hop int
	r, err := in.Call(t.Context(), "Route", "10.3.4.5")
	if must(t, errors.Join(err, r.Scan(&hop, nil))); hop != 0x304 {
		t.Errorf("10.3.4.5 goes to %#x", hop)
	}
	if call[bool](t, in, "AddRoute", "11.0.0.0/8", 1) {
		t.Error("a full table took another route")
	}
}

func TestAStopHoldsACallAndNothingElse(t *testing.T) {
	in, ctx := attach(t, address), t.Context()
	must(t, errors.Join(in.Set(ctx, "balance", 0), in.Arm(ctx, director.Watch, "balance")))
	returned := make(chan int)
	go func() { returned <- call[int](t, in, "Deposit", 5) }()
	stop, err := in.Wait(ctx)
	if want := (director.Stop{Reason: "watch", Name: "balance", File: "director/testdata/ledger/ledger.go", Line: 37}); err != nil || stop != want {
		t.Errorf("got %+v, %v; want %+v", stop, err, want)
	}
	get(t, in, "balance", 5)

	// Another director's call cannot start, and ends with its context or its connection.
	other := attach(t, address)
	brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
	defer cancel()
	if _, err := other.Call(brief, "Deposit", 100); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want the deadline", err)
	}
	time.AfterFunc(20*time.Millisecond, func() { other.Close() })
	if _, err := other.Call(ctx, "Deposit", 100); !errors.Is(err, director.ErrClosed) {
		t.Errorf("got %v, want ErrClosed", err)
	}

	must(t, errors.Join(in.Disarm(ctx, director.Watch, "balance"), in.Continue(ctx)))
	if got := <-returned; got != 5 {
		t.Errorf("the call returned %d", got)
	}
	if got := call[int](t, in, "Deposit", 1); got != 6 {
		t.Errorf("the next call returned %d", got)
	}
}
