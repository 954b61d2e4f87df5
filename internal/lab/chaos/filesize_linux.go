package chaos

import "golang.org/x/sys/unix"

// LimitFileSize makes the process's writes to files fail, as on a full disk, or lets them
// succeed again. Unlike a small file system, it needs no privileges.
func (p *Process) LimitFileSize(limited bool) error {
	r := p.current()
	if r == nil {
		return errNotRunning
	}
	var limit unix.Rlimit
	if err := unix.Prlimit(r.process.Pid, unix.RLIMIT_FSIZE, nil, &limit); err != nil {
		return err
	}
	limit.Cur = limit.Max
	if limited {
		limit.Cur = 0
	}
	return unix.Prlimit(r.process.Pid, unix.RLIMIT_FSIZE, &limit, nil)
}
