package chaos

import (
	"context"
	"net"
	"path/filepath"
	"strings"
)

// Redis is a redis-server process that keeps nothing on disk.
type Redis struct {
	Process
	// Addr is its host and port.
	Addr string
}

// StartRedis runs the redis-server on PATH on a free loopback port, with its
// log in dir and any further arguments.
func StartRedis(dir string, args ...string) (*Redis, error) {
	addr, err := FreeAddr()
	if err != nil {
		return nil, err
	}
	host, port, err := net.SplitHostPort(addr)
	if err != nil {
		return nil, err
	}
	args = append([]string{"--bind", host, "--port", port, "--dir", dir, "--save", ""}, args...)
	r := &Redis{Process: Process{Path: "redis-server", Args: args, LogPath: filepath.Join(dir, "redis.log")}, Addr: addr}
	if err := r.Start(); err != nil {
		r.Kill()
		return nil, err
	}
	return r, nil
}

// Start launches the server and waits until it accepts connections.
func (r *Redis) Start() error {
	if err := r.Process.Start(); err != nil {
		return err
	}
	return r.awaitReady(context.Background(), func() bool { return strings.Contains(r.LastLog(), "Ready to accept connections") })
}
