package ir

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func randomGraph(seed uint64) *Func {
	random, f := rand.New(rand.NewPCG(seed, 0)), &Func{}
	n := 3 + random.IntN(12)
	for range n {
		f.NewBlock(Fault, nil)
	}
	for _, b := range f.Blocks {
		for _, i := range random.Perm(n - 1)[:min(2, random.IntN(5))] {
			b.AddEdge(f.Blocks[i+1])
		}
	}
	return f
}

// reached returns the blocks at the end of some path from start that stays on allowed ones.
func reached(start *Block, allowed func(*Block) bool) []*Block {
	var found []*Block
	for work := []*Block{start}; len(work) > 0; work = work[1:] {
		if b := work[0]; allowed(b) && !slices.Contains(found, b) {
			found, work = append(found, b), append(work, b.Succs...)
		}
	}
	return found
}

func TestDominatorsMatchDefinition(t *testing.T) {
	for seed := range uint64(3000) {
		f := randomGraph(seed)
		dom, order := Dominators(f), f.ReversePostorder()
		for _, a := range order {
			around := reached(f.Entry(), func(b *Block) bool { return b != a })
			for _, b := range order {
				if want := !slices.Contains(around, b); dom.Dominates(a, b) != want {
					t.Fatalf("seed %d: Dominates(%v, %v) is not %v", seed, a, b, want)
				}
			}
		}
	}
}

// A header's loop is the blocks from there on that it reaches, and that reach it.
func TestLoopsMatchDefinition(t *testing.T) {
	for seed := range uint64(3000) {
		f := randomGraph(seed)
		loops, dom, order := Loops(f), Dominators(f), f.ReversePostorder()
		for i, header := range order {
			later := func(b *Block) bool { return slices.Contains(order[i:], b) }
			want := slices.DeleteFunc(slices.Clone(order[i:]), func(b *Block) bool {
				returns := func(next *Block) bool { return slices.Contains(reached(next, later), header) }
				return !slices.Contains(reached(header, later), b) || !slices.ContainsFunc(b.Succs, returns)
			})
			if loops.IsHeader(header) != (len(want) > 0) {
				t.Fatalf("seed %d: %v should head %v", seed, header, want)
			}
			if len(want) == 0 {
				continue
			}
			l := loops.Of(header)
			sideways := slices.ContainsFunc(want, func(b *Block) bool { return !dom.Dominates(header, b) })
			if !slices.Equal(l.Blocks, want) || l.Irreducible != sideways || !loops.Contains(l, want[len(want)-1]) {
				t.Fatalf("seed %d: got %+v, want %v, irreducible %v", seed, l, want, sideways)
			}
		}
	}
}

func TestVerifyFindsFaults(t *testing.T) {
	for want, spoil := range map[string]func(sum *Value, exit *Block){
		"ill-typed":           func(sum *Value, _ *Block) { sum.Op = Concat },
		"not defined before":  func(sum *Value, _ *Block) { sum.Args[0] = sum },
		"ends badly":          func(_ *Value, exit *Block) { exit.Controls = nil },
		"lacks a predecessor": func(_ *Value, exit *Block) { exit.Preds = nil },
		"does not lead":       func(sum *Value, exit *Block) { exit.Append(nil, Phi, 8, sum) },
	} {
		f := &Func{Params: []int{8}, Results: []int{8}}
		b := Builder{Block: f.NewBlock(Jump, nil)}
		x, exit := b.Block.Append(nil, Param, 8), f.NewBlock(Return, nil)
		b.Jump(exit)
		b.Block = exit
		exit.Controls = []*Value{b.WithConst(Add, x, 1)}
		if err := Verify(f); err != nil {
			t.Fatal(err)
		}
		spoil(exit.Controls[0], exit)
		if err := Verify(f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBetweenMatchesDefinition(t *testing.T) {
	for seed := range uint64(300) {
		f := randomGraph(seed)
		dom, order := Dominators(f), f.ReversePostorder()
		for _, last := range order {
			for _, top := range order {
				if !dom.Dominates(top, last) {
					continue
				}
				got := slices.Collect(Between(top, []*Block{last}))
				for _, b := range f.Blocks {
					want := slices.Contains(reached(b, func(b *Block) bool { return b != top }), last)
					if slices.Contains(got, b) != want {
						t.Fatalf("seed %d: the blocks between %v and %v are %v; %v should be there: %t", seed, top, last, got, b, want)
					}
				}
			}
		}
	}
}
