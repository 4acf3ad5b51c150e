// Package ledger is the instance that the tests and examples direct.
package ledger

import (
	"net/netip"
	"time"

	"github.com/phd-hls/phd/runtime/sume/table"
)

type peer struct {
	mac     [6]byte
	addr    netip.Addr
	timeout time.Duration
	weights [2]int8
}

var (
	//phd:set
	//phd:watch
	//phd:trace depth=4
	balance int64
	//phd:set
	peers [4]peer
	//phd:set
	gateway uint32

	routes = table.NewPrefixes[uint16](4096, 16)
)

//phd:top
func Echo(x uint32) uint32 { return x }

//phd:call
//phd:count calls
func Deposit(amount int64) int64 {
	balance += amount
	return balance
}

//phd:call
func Divide(a, b int32) (quotient, remainder int32) { return a / b, a % b }

//phd:call
func AddRoute(to netip.Prefix, hop uint16) bool { return routes.Add(to, hop) }

//phd:call
func Route(to netip.Addr) (hop uint16, ok bool) { return routes.Lookup(to) }

//phd:call
func Last(data [200]uint32) uint32 { return data[0] + data[199] }
