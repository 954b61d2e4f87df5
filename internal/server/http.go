package server

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/membership"
)

// readinessTimeout bounds the NATS requests that /readyz makes.
const readinessTimeout = 2 * time.Second

// readiness holds what /readyz checks.
type readiness struct {
	bus     *stream.Bus
	members *membership.Membership
}

// check returns a line for each failing fleet, and an error if the replica is not ready.
func (r *readiness) check(ctx context.Context) (failing []string, err error) {
	ctx, cancel := context.WithTimeout(ctx, readinessTimeout)
	defer cancel()
	failing, heartbeatErr := r.members.Status()
	return failing, cmp.Or(r.bus.CheckReady(ctx), heartbeatErr)
}

// listen opens the HTTP port. It runs before connecting, so that probes can tell a
// slow start from a dead process.
func (s *Server) listen(ctx context.Context) (*http.ServeMux, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.config.HTTP)
	if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", s.serveLiveness)
	mux.HandleFunc("GET /readyz", s.serveReadiness)
	mux.Handle("GET /metrics", s.tel.Handler())
	// There is no write timeout, since the console's feeds stay open.
	httpServer := &http.Server{
		Handler: mux, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(s.tel.Log.Handler(), slog.LevelWarn),
	}
	go httpServer.Serve(listener) //nolint:errcheck // It ends only when closed.
	s.onClose(httpServer.Close)
	s.httpURL = "http://" + listener.Addr().String()
	return mux, nil
}

// serveLiveness fails only when restarting the process may help.
func (s *Server) serveLiveness(w http.ResponseWriter, _ *http.Request) {
	if cause := s.dead.Load(); cause != nil {
		http.Error(w, "not alive: "+(*cause).Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "alive")
}

// serveReadiness reports whether this replica can take fleets and plan them. It lists
// failing fleets but stays ready: another replica would do no better with them, and
// the healthy fleets need this one.
func (s *Server) serveReadiness(w http.ResponseWriter, r *http.Request) {
	ready := s.readiness.Load()
	if ready == nil {
		http.Error(w, "not ready: starting or stopping", http.StatusServiceUnavailable)
		return
	}
	failing, err := ready.check(r.Context())
	if err != nil {
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	fmt.Fprintln(w, "ready")
	for _, line := range failing {
		fmt.Fprintln(w, "failing:", line)
	}
}
