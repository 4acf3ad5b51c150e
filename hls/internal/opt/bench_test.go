package opt_test

import (
	"fmt"
	"testing"

	"github.com/phd-hls/phd/hls/internal/irtest"
	"github.com/phd-hls/phd/hls/internal/opt"
)

// BenchmarkRun shows how time grows with the size of a design: compare the ns/value.
func BenchmarkRun(b *testing.B) {
	for _, statements := range []int{10, 100, 1000} {
		b.Run(fmt.Sprint(statements), func(b *testing.B) {
			values := 0
			for b.Loop() {
				f := irtest.Long(statements)
				values += f.NumValues()
				opt.Run(f, opt.Options{})
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(values), "ns/value")
			b.ReportMetric(float64(values/b.N), "values")
		})
	}
}
