package director_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/netip"

	"github.com/phd-hls/phd/director"
)

// The examples direct the program in testdata/ledger. Their address is the one
// that "phdctl serve ./director/testdata/ledger" prints.
func Example() {
	ctx := context.Background()
	core, err := director.Attach(ctx, address, director.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer core.Close()

	if err := core.Set(ctx, "balance", 100); err != nil {
		log.Fatal(err)
	}
	if _, err := core.Call(ctx, "Deposit", 20); err != nil {
		log.Fatal(err)
	}
	var balance int64
	if err := core.Get(ctx, "balance", &balance); err != nil {
		log.Fatal(err)
	}
	fmt.Println(balance)
	// Output: 120
}

func ExampleInstance_CallEach() {
	ctx := context.Background()
	core, err := director.Attach(ctx, address, director.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer core.Close()

	results, err := core.CallEach(ctx, "AddRoute", [][]any{
		{netip.MustParsePrefix("2001:db8::/32"), 1},
		{netip.MustParsePrefix("2001:db8:2::/48"), 2},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		var added bool
		if err := r.Scan(&added); err != nil {
			log.Fatal(err)
		}
		fmt.Println(added)
	}
	// Output:
	// true
	// true
}

func ExampleInstance_Trace() {
	ctx := context.Background()
	core, err := director.Attach(ctx, address, director.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer core.Close()

	err = errors.Join(core.Set(ctx, "balance", 0), core.Arm(ctx, director.Trace, "balance"), core.Arm(ctx, director.CountCalls, "Deposit"))
	if err != nil {
		log.Fatal(err)
	}
	if _, err := core.CallEach(ctx, "Deposit", [][]any{{1}, {2}, {3}, {4}, {5}}); err != nil {
		log.Fatal(err)
	}
	var balances []int64
	if err := core.Trace(ctx, "balance", &balances); err != nil {
		log.Fatal(err)
	}
	deposits, err := core.Count(ctx, director.CountCalls, "Deposit")
	fmt.Println(balances, deposits, err)
	// Output: [3 6 10 15] 5 <nil>
}
