package interrupt

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestRunReturnsBeforeTheWorkEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	returned, wentOn := make(chan struct{}), make(chan bool)
	_, err := Run(ctx, func() (int, error) {
		passed := false
		defer func() { wentOn <- passed }()
		cancel()
		<-returned
		Check(ctx)
		passed = true
		return 0, nil
	})
	close(returned)
	if passed := <-wentOn; passed || !errors.Is(err, context.Canceled) {
		t.Errorf("Run gave %v, and the work passed its check: %t", err, passed)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if r := fmt.Sprint(recover()); !strings.HasPrefix(r, "broken\n") {
			t.Errorf("recovered %q", r)
		}
	}()
	Run(t.Context(), func() (int, error) { panic("broken") })
}
