package chaos

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
)

// RunNode runs nats-server with the given arguments until ctx ends. The baton binary embeds
// the server, so tests need no separate nats-server binary.
func RunNode(ctx context.Context, args []string) error {
	noHelp := func() {}
	options, err := server.ConfigureOptions(flag.NewFlagSet("nats-server", flag.ContinueOnError), args, noHelp, noHelp, noHelp)
	if err != nil || options == nil {
		return err
	}
	options.NoSigs = true
	node, err := server.NewServer(options)
	if err != nil {
		return err
	}
	node.ConfigureLogger()
	node.Start()
	<-ctx.Done()
	node.Shutdown()
	node.WaitForShutdown()
	return nil
}

// Node is a NATS server with JetStream on disk, in a process of its own.
type Node struct {
	Process
	// URL is where clients connect.
	URL     string
	monitor string
}

// Cluster is one or more NATS servers. Each is named after its log.
type Cluster []*Node

// StartCluster runs servers from a baton binary, with their files in dir, and
// waits until JetStream works. One server is not clustered.
func StartCluster(ctx context.Context, binary, dir string, size int) (Cluster, error) {
	addrs := make([]string, 3*size)
	for i := range addrs {
		var err error
		if addrs[i], err = FreeAddr(); err != nil {
			return nil, err
		}
	}
	clients, monitors, routes := addrs[:size], addrs[size:2*size], addrs[2*size:]
	cluster := make(Cluster, size)
	for i := range cluster {
		name := fmt.Sprint("nats-", i+1)
		path := filepath.Join(dir, name)
		config := fmt.Sprintf("server_name: %s\nlisten: %q\nhttp: %q\njetstream { store_dir: %q }\n", name, clients[i], monitors[i], path)
		if size > 1 {
			config += fmt.Sprintf("cluster { name: chaos, listen: %q, routes: [\"nats://%s\"] }\n", routes[i], strings.Join(routes, `", "nats://`))
		}
		if err := os.WriteFile(path+".conf", []byte(config), 0o600); err != nil {
			return nil, err
		}
		cluster[i] = &Node{
			Process: Process{Path: binary, Args: []string{"bench", "node", "--", "-c", path + ".conf"}, LogPath: path + ".log"},
			URL:     "nats://" + clients[i], monitor: "http://" + monitors[i],
		}
	}
	if err := cluster.Start(ctx); err != nil {
		cluster.Kill()
		return nil, err
	}
	return cluster, nil
}

// URL lists the servers as --nats and nats.Connect take them.
func (c Cluster) URL() string {
	urls := make([]string, len(c))
	for i, node := range c {
		urls[i] = node.URL
	}
	return strings.Join(urls, ",")
}

// Start launches the servers that are down, and waits until all have caught up.
func (c Cluster) Start(ctx context.Context) error {
	for _, node := range c {
		if !node.Running() {
			if err := node.Start(); err != nil {
				return err
			}
		}
	}
	for _, node := range c {
		if err := node.awaitReady(ctx, func() bool { return answersOK(ctx, node.monitor+"/healthz") }); err != nil {
			return err
		}
	}
	return nil
}

// Kill ends all the servers with SIGKILL.
func (c Cluster) Kill() {
	for _, node := range c {
		node.Kill()
	}
}
