package table_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/phd-hls/phd/runtime/sume/table"
)

func TestMapAgreesWithGosMap(t *testing.T) {
	type entry struct {
		value   int
		expires time.Duration
	}
	for _, capacity := range []int{1, 40, 256} {
		r := rand.New(rand.NewPCG(1, uint64(capacity)))
		m, model := table.NewMap[uint16, int](capacity, table.Hash.Uint16), map[uint16]entry{}
		var now time.Duration
		refusals := 0
		for step := range 30000 {
			now += time.Duration(r.IntN(2))
			maps.DeleteFunc(model, func(_ uint16, e entry) bool { return e.expires <= now })
			key, expires := uint16(r.IntN(4*capacity+80)), now+time.Duration(r.IntN(5*capacity+200))
			want, had := model[key]
			value, ok := want.value, had
			switch op := r.IntN(8); op {
			case 0:
				value, ok = m.Get(key, now)
			case 1:
				if value, ok = m.Renew(key, now, expires); had {
					model[key] = entry{want.value, expires}
				}
			case 2:
				ok = m.Delete(key, now)
				delete(model, key)
			default:
				if m.Put(key, step, now, expires) {
					model[key] = entry{step, expires}
				} else if refusals++; had || len(model) < capacity/2 {
					t.Fatalf("step %d: key %d was refused with %d entries; it was there: %v", step, key, len(model), had)
				}
			}
			if ok != had || value != want.value {
				t.Fatalf("capacity %d, step %d: key %d gave %d, %v; want %d, %v", capacity, step, key, value, ok, want.value, had)
			}
			if step%100 == 0 {
				maps.DeleteFunc(model, func(_ uint16, e entry) bool { return e.expires <= now })
				if !maps.EqualFunc(maps.Collect(m.All(now)), model, func(v int, e entry) bool { return v == e.value }) {
					t.Fatalf("capacity %d, step %d: the entries differ", capacity, step)
				}
			}
		}
		if refusals == 0 {
			t.Errorf("capacity %d: the table was never full", capacity)
		}
	}
}

func TestMapFillsTo90PercentAndLosesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for capacity := 16; capacity <= 1<<18; capacity *= 4 {
		for name, next := range map[string]func(int) uint64{
			"random":     func(int) uint64 { return r.Uint64() },
			"sequential": func(i int) uint64 { return uint64(i) << 16 },
		} {
			m := table.NewMap[uint64, int](capacity, table.Hash.Uint64)
			m.Reset(table.Seed{r.Uint64(), r.Uint64()})
			var keys []uint64
			for key := next(0); m.Put(key, len(keys), 0, table.Never); key = next(len(keys)) {
				keys = append(keys, key)
			}
			if 10*len(keys) < 9*capacity || capacity >= 128 && len(keys) > capacity {
				t.Errorf("a table of %d took %d %s keys", capacity, len(keys), name)
			}
			for i, key := range keys {
				if v, ok := m.Get(key, 0); !ok || v != i {
					t.Fatalf("a full table of %d lost key %d", capacity, i)
				}
			}
		}
	}
}

func TestResetEmptiesTheMapAndItsSeedMovesKeys(t *testing.T) {
	m := table.NewMap[uint32, bool](128, table.Hash.Uint32)
	seen := map[string]bool{}
	for _, seed := range []table.Seed{{0, 0}, {1, 0}, {0, 1}} {
		m.Reset(seed)
		if left := maps.Collect(m.All(0)); len(left) > 0 {
			t.Fatalf("Reset left %v", left)
		}
		for key := range uint32(100) {
			m.Put(key, true, 0, table.Never)
		}
		order := ""
		for key := range m.All(0) {
			order += fmt.Sprintln(key)
		}
		if seen[order] {
			t.Errorf("seed %v leaves the keys where another did", seed)
		}
		seen[order] = true
	}
}

// The bounds are the figures in docs/network.md.
func TestMapRefusesFewKeysWhileEntriesComeAndGo(t *testing.T) {
	const capacity, keys = 4096, 100_000
	for percent, most := range map[time.Duration]int{70: 0, 75: keys / 1000, 90: keys / 15} {
		m, refused := table.NewMap[uint32, bool](capacity, table.Hash.Uint32), 0
		for key := range uint32(keys) {
			if now := time.Duration(key); !m.Put(key, true, now, now+capacity*percent/100) {
				refused++
			}
		}
		t.Logf("at %d%% of its capacity, the table refused %d of %d keys", percent, refused, keys)
		if refused > most {
			t.Errorf("that is over %d", most)
		}
	}
}
