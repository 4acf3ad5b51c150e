// Package metrics offers the numbers of running instances to Prometheus. It only
// reads them, with queries that do not hold a program up.
package metrics

import (
	"context"
	"errors"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/phd-hls/phd/internal/session"
)

// Options say which instances to read.
type Options struct {
	Remotes []session.Remote // with distinct addresses
	// Counters names unsigned variables that only rise, and so wrap.
	Counters []string
	Log      *log.Logger // hears when an instance goes down or comes back
}

// readInterval is how often instances are read between scrapes. A longer interval costs fewer
// requests, but must stay under 10.7 seconds, or a wrap could be missed. That is how long
// a 32-bit register takes to rise by half its range, at one event a cycle and 200 MHz.
const readInterval = 5 * time.Second

// Serve answers requests for /metrics on l, which it closes, until ctx ends.
func Serve(ctx context.Context, l net.Listener, o Options) error {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()

	c := collector{ctx: ctx}
	for _, remote := range o.Remotes {
		remote.RepliesOnly = true
		t := &target{remote: remote, counterVars: o.Counters, log: o.Log, counters: map[series]*counter{}}
		c.targets = append(c.targets, t)
		background.Go(func() { t.follow(ctx) })
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(c)
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorLog: o.Log, ErrorHandling: promhttp.ContinueOnError}))
	mux.Handle("GET /{$}", http.RedirectHandler("/metrics", http.StatusFound))

	server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, ErrorLog: o.Log}
	context.AfterFunc(ctx, func() { server.Close() })
	if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// follow reads t often enough to see every wrap, until ctx ends.
func (t *target) follow(ctx context.Context) {
	for ctx.Err() == nil {
		t.read(ctx)
		select {
		case <-time.After(readInterval):
		case <-ctx.Done():
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.detach()
}

// collector reads every instance at once for each scrape.
type collector struct {
	ctx     context.Context
	targets []*target
}

func (collector) Describe(descs chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{upDesc, stoppedDesc, inputsDesc, faultsDesc, droppedDesc, eventsDesc, armedDesc, gaugeDesc, totalDesc} {
		descs <- d
	}
}

func (c collector) Collect(metrics chan<- prometheus.Metric) {
	var readers sync.WaitGroup
	for _, t := range c.targets {
		readers.Go(func() {
			for _, m := range t.read(c.ctx) {
				metrics <- m
			}
		})
	}
	readers.Wait()
}
