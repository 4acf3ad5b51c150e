package table_test

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/phd-hls/phd/runtime/sume/table"
)

func ExampleMap() {
	type flow struct {
		client netip.Addr
		port   uint16
	}
	backends := table.NewMap[flow, int](1024, func(h table.Hash, f flow) table.Hash { return h.Addr(f.client).Uint16(f.port) })

	f := flow{netip.MustParseAddr("192.0.2.1"), 40000}
	backends.Put(f, 3, 0, 30*time.Second)
	fmt.Println(backends.Get(f, 29*time.Second))
	fmt.Println(backends.Get(f, 30*time.Second))
	// Output:
	// 3 true
	// 0 false
}

func ExamplePrefixes() {
	ports := table.NewPrefixes[int](4096, 0)
	ports.Add(netip.MustParsePrefix("10.0.0.0/8"), 1)
	ports.Add(netip.MustParsePrefix("10.2.0.0/16"), 2)
	fmt.Println(ports.Lookup(netip.MustParseAddr("10.2.3.4")))
	fmt.Println(ports.Lookup(netip.MustParseAddr("10.3.3.4")))
	fmt.Println(ports.Lookup(netip.MustParseAddr("11.0.0.1")))
	// Output:
	// 2 true
	// 1 true
	// 0 false
}
