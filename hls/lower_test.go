package hls

import (
	"crypto/aes"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/phd-hls/phd/hls/internal/interp"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/testdata/src/kernels"
)

// TestIRMatchesGo says which stage is at fault when the hardware is wrong.
func TestIRMatchesGo(t *testing.T) {
	for _, c := range []corpus{loadCorpus(t, "subset", slices.Concat(subsetCalls(), digestCalls())), loadCorpus(t, "kernels", kernelCalls())} {
		for _, top := range c.tops {
			t.Run(top.Name, func(t *testing.T) {
				f, err := c.program.lower(t.Context(), top.Top, c.layout)
				if err != nil {
					t.Fatal(err)
				}
				interpret(t, "lowering", f, top.calls)
				opt.Run(f, opt.Options{After: func(pass string, f *ir.Func) { interpret(t, pass, f, top.calls[:min(40, len(top.calls))]) }})
				interpret(t, "optimisation", f, top.calls)
			})
		}
	}
}

func interpret(t *testing.T, stage string, f *ir.Func, calls []corpusCall) {
	t.Helper()
	if err := ir.Verify(f); err != nil {
		t.Fatalf("after %s: %v", stage, err)
	}
	machine := interp.New(f)
	for i, want := range calls {
		outcome, err := machine.Call(want.a, want.b)
		if err != nil {
			t.Fatalf("after %s, call %d: %v", stage, i, err)
		}
		got := corpusCall{a: want.a, b: want.b}
		if at := outcome.Pos; outcome.Faulted {
			for !inCorpus(at.File) {
				at = at.Caller
			}
			got.fault = place(at.File, at.Line)
		} else {
			got.result = outcome.Results[0]
		}
		if got != want {
			t.Fatalf("after %s, call %d gave\n%#v, and Go gives\n%#v", stage, i, got, want)
		}
	}
}

func TestCorpusMostlyReturns(t *testing.T) {
	for _, top := range subsetCalls() {
		returned := slices.DeleteFunc(slices.Clone(top.calls), func(c corpusCall) bool { return c.fault != "" })
		if len(returned) < len(top.calls)/5 {
			t.Errorf("%s returns from only %d of %d calls, which tests little", top.Name, len(returned), len(top.calls))
		}
	}
}

func TestKernelsAreTheRealAlgorithms(t *testing.T) {
	const a, b = 0x1122334455667788, 99
	message, key := kernels.Message(a, b), kernels.Message(b, a)
	digest, secret := sha256.Sum256(message[:]), make([]byte, 16)
	cipher, _ := aes.NewCipher(key[:])
	cipher.Encrypt(secret, message[:])
	for name, pair := range map[string][2]uint64{
		"SHA256": {kernels.SHA256(a, b), binary.BigEndian.Uint64(digest[:])},
		"AES":    {kernels.AES(a, b), binary.BigEndian.Uint64(secret)},
		"CRC32":  {kernels.CRC32(a, b), uint64(crc32.ChecksumIEEE(message[:]))},
		"CPU":    {kernels.CPU(a, b), 21 * 34 * b % 1009}, // the first n squares sum to F(n)F(n+1)
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s gave %#x, want %#x", name, pair[0], pair[1])
		}
	}
}
