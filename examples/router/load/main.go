// Load gives a running router its interfaces and routes.
//
//	go run ./examples/router/load unix:router.sock examples/router/example.conf
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/phd-hls/phd/director"
	"github.com/phd-hls/phd/runtime/sume/table"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: load ADDRESS FILE")
	}
	c, err := readConfig(os.Args[2])
	if err == nil {
		err = load(context.Background(), os.Args[1], c)
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("loaded %d interfaces and %d routes\n", len(c.interfaces), len(c.routes))
}

func load(ctx context.Context, address string, c *config) error {
	core, err := director.Attach(ctx, address, director.Options{})
	if err != nil {
		return err
	}
	defer core.Close()

	if _, err := core.Call(ctx, "ForgetNeighbours", table.Seed{rand.Uint64(), rand.Uint64()}); err != nil {
		return err
	}
	var interfaces, routes [][]any
	for _, i := range c.interfaces {
		interfaces = append(interfaces, []any{i.index, i.Interface})
	}
	// The router's table takes prefixes fastest in ascending order.
	slices.SortStableFunc(c.routes, func(a, b route) int { return a.to.Compare(b.to) })
	for _, r := range c.routes {
		routes = append(routes, []any{r.to, r.Route})
	}
	if err := callEach(ctx, core, "SetInterface", interfaces); err != nil {
		return err
	}
	return callEach(ctx, core, "AddRoute", routes)
}

// callEach makes calls that must each return true.
func callEach(ctx context.Context, core *director.Instance, function string, calls [][]any) error {
	results, err := core.CallEach(ctx, function, calls)
	for i, r := range results {
		var ok bool
		if err := r.Scan(&ok); err != nil {
			return err
		}
		if !ok {
			return fmt.Errorf("the router refused %s%v", function, calls[i])
		}
	}
	return err
}
