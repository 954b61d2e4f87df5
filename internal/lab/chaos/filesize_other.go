//go:build !linux

package chaos

import "errors"

// LimitFileSize works only on Linux.
func (*Process) LimitFileSize(bool) error { return errors.ErrUnsupported }
