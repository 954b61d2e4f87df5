package server

import (
	"errors"
	"fmt"
	"log/slog"
)

// natsLog forwards the embedded server's log. It drops debug lines and traces, which
// hold whole messages.
type natsLog struct {
	log   *slog.Logger
	fatal chan error
}

func (l *natsLog) Tracef(string, ...any) {}
func (l *natsLog) Debugf(string, ...any) {}

func (l *natsLog) Noticef(format string, args ...any) {
	l.log.Debug("notice from the embedded server", "text", fmt.Sprintf(format, args...))
}

func (l *natsLog) Warnf(format string, args ...any) {
	l.log.Warn("warning from the embedded server", "text", fmt.Sprintf(format, args...))
}

func (l *natsLog) Errorf(format string, args ...any) {
	l.log.Error("error from the embedded server", "text", fmt.Sprintf(format, args...))
}

func (l *natsLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}

// lastFatal returns why the server could not do what it was just asked.
func (l *natsLog) lastFatal() error {
	select {
	case err := <-l.fatal:
		return err
	default:
		return errors.New("it is shutting down")
	}
}
