package chaos

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Redis is a redis-server process that keeps nothing on disk.
type Redis struct {
	Process
	// Addr is its host and port.
	Addr string

	readyLine string
}

// StartRedis runs the redis-server on PATH on a free loopback port, with its
// log in dir and any further arguments.
func StartRedis(dir string, args ...string) (*Redis, error) {
	return startRedis(dir, nil, append([]string{"--save", ""}, args...), "Ready to accept connections")
}

// StartSentinel runs a Redis Sentinel that monitors nothing yet.
func StartSentinel(dir string) (*Redis, error) {
	config := filepath.Join(dir, "sentinel.conf") // It keeps its state there.
	if err := os.WriteFile(config, nil, 0o600); err != nil {
		return nil, err
	}
	return startRedis(dir, []string{config, "--sentinel"}, nil, "Sentinel ID is")
}

func startRedis(dir string, first, last []string, readyLine string) (*Redis, error) {
	addr, err := FreeAddr()
	if err != nil {
		return nil, err
	}
	host, port, err := net.SplitHostPort(addr)
	if err != nil {
		return nil, err
	}
	args := slices.Concat(first, []string{"--bind", host, "--port", port, "--dir", dir}, last)
	r := &Redis{Process: Process{Path: "redis-server", Args: args, LogPath: filepath.Join(dir, "redis.log")}, Addr: addr, readyLine: readyLine}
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
	return r.awaitReady(context.Background(), func() bool { return strings.Contains(r.LastLog(), r.readyLine) })
}
