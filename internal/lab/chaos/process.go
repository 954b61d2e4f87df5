// Package chaos runs Baton, NATS and Redis as real processes on loopback,
// breaks them under load, and checks from outside that nothing is lost. The
// fault tests and `baton bench chaos` share it.
package chaos

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// Process is a child that can be stopped and started again. Only the child
// that it started is ever signalled.
type Process struct {
	// Path and Args are the command.
	Path string
	Args []string
	// Env is added to the parent's environment. The parent's BATON_* and OTEL_* variables are
	// removed, so that a child never reaches a real deployment.
	Env []string
	// LogPath is the file to which both of the child's outputs are appended.
	LogPath string

	mu  sync.Mutex
	run *execution
	// logOffset is the size of the log when the process was last started.
	logOffset int
}

// execution is one start of a process. Its err is set before exited is closed.
type execution struct {
	process *os.Process
	exited  chan struct{}
	err     error
}

var errNotRunning = errors.New("not running")

// Start launches the command and does not wait for it to be ready.
func (p *Process) Start() error {
	if p.Running() {
		return fmt.Errorf("%s is already running", p)
	}
	log, err := os.OpenFile(p.LogPath, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	logged := len(p.Log())
	cmd := exec.CommandContext(context.Background(), p.Path, p.Args...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), isConfigVariable), p.Env...)
	cmd.Stdout, cmd.Stderr = log, log
	cmd.SysProcAttr = dieWithParent()
	if err := cmd.Start(); err != nil {
		return errors.Join(err, log.Close())
	}
	r := &execution{process: cmd.Process, exited: make(chan struct{})}
	go func() {
		r.err = errors.Join(cmd.Wait(), log.Close())
		close(r.exited)
	}()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.run, p.logOffset = r, logged
	return nil
}

func isConfigVariable(variable string) bool {
	return strings.HasPrefix(variable, "BATON_") || strings.HasPrefix(variable, "OTEL_")
}

// current returns the running execution, or nil if there is none.
func (p *Process) current() *execution {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.run == nil {
		return nil
	}
	select {
	case <-p.run.exited:
		return nil
	default:
		return p.run
	}
}

// Running reports whether the process has started and not exited.
func (p *Process) Running() bool { return p.current() != nil }

// Kill sends SIGKILL, if the process is running, and waits for it to exit.
func (p *Process) Kill() {
	if r := p.current(); r != nil {
		_ = r.process.Kill() // fails only if it has just exited
		<-r.exited
	}
}

// Terminate sends SIGTERM and waits. Any exit status but 0 is an error.
func (p *Process) Terminate() error {
	r := p.current()
	if err := p.signal(r, syscall.SIGTERM); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), WaitTimeout)
	defer cancel()
	select {
	case <-r.exited:
		return r.err
	case <-ctx.Done():
		p.Kill()
		return fmt.Errorf("%s did not exit within %s of SIGTERM", p, WaitTimeout)
	}
}

// Pause sends SIGSTOP: the process keeps its connections and answers nothing.
func (p *Process) Pause() error { return p.signal(p.current(), freezeSignal) }

// Resume sends SIGCONT.
func (p *Process) Resume() error { return p.signal(p.current(), thawSignal) }

func (p *Process) signal(r *execution, sig os.Signal) error {
	switch {
	case sig == nil:
		return errors.ErrUnsupported
	case r == nil:
		return fmt.Errorf("%s: %w", p, errNotRunning)
	}
	return r.process.Signal(sig)
}

// Log returns the process's output across all restarts.
func (p *Process) Log() string {
	text, err := os.ReadFile(p.LogPath)
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// LastLog returns what the process has written since it was last started.
func (p *Process) LastLog() string {
	log := p.Log()
	p.mu.Lock()
	defer p.mu.Unlock()
	return log[min(p.logOffset, len(log)):]
}

// String names the process after its log.
func (p *Process) String() string {
	return strings.TrimSuffix(filepath.Base(p.LogPath), ".log")
}

// awaitReady waits until ready holds, and gives up at once if the process exits.
func (p *Process) awaitReady(ctx context.Context, ready func() bool) error {
	err := Until(ctx, p.String()+" to be ready", func() bool { return !p.Running() || ready() })
	if err == nil && !p.Running() {
		err = fmt.Errorf("%s: %w", p, errNotRunning)
	}
	if err != nil {
		return fmt.Errorf("%w; its log ends:\n%s", err, Tail(p.Log()))
	}
	return nil
}

// Tail returns the last lines of a log.
func Tail(log string) string {
	lines := strings.SplitAfter(log, "\n")
	return strings.Join(lines[max(0, len(lines)-40):], "")
}
