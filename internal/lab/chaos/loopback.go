package chaos

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"sync"
	"time"
)

// WaitTimeout bounds every wait. It is long enough for a heavily loaded machine.
const WaitTimeout = 60 * time.Second

// Until polls a condition until it holds, ctx ends or WaitTimeout runs out.
func Until(ctx context.Context, what string, holds func() bool) error {
	ctx, cancel := context.WithTimeout(ctx, WaitTimeout)
	defer cancel()
	for pause := time.Millisecond; !holds(); pause = min(2*pause, 50*time.Millisecond) {
		if err := sleep(ctx, pause); err != nil {
			return fmt.Errorf("waiting for %s: %w", what, err)
		}
	}
	return nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

var allocatedAddrs sync.Map

// FreeAddr returns a loopback address on which nothing listens. Its port is below the
// ephemeral range, so that no outgoing connection takes it while a killed server is down.
func FreeAddr() (string, error) {
	const first, count = 12000, 20000
	for range 100 {
		addr := fmt.Sprintf("127.0.0.1:%d", first+rand.IntN(count))
		if _, given := allocatedAddrs.LoadOrStore(addr, true); given {
			continue
		}
		if listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", addr); err == nil {
			return addr, listener.Close()
		}
	}
	return "", errors.New("no free port on loopback")
}

// direct ignores proxy settings, and keeps no connection to a process that may be killed.
var httpClient = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: 10 * time.Second}

func get(ctx context.Context, url string) (status int, body []byte, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return 0, nil, err
	}
	response, err := httpClient.Do(request)
	if err != nil {
		return 0, nil, err
	}
	body, err = io.ReadAll(response.Body)
	return response.StatusCode, body, errors.Join(err, response.Body.Close())
}

func answersOK(ctx context.Context, url string) bool {
	status, _, err := get(ctx, url)
	return err == nil && status == http.StatusOK
}
