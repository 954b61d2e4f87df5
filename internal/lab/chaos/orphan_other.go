//go:build !linux

package chaos

import "syscall"

// dieWithParent does nothing, as only Linux ties a child's life to its parent's.
func dieWithParent() *syscall.SysProcAttr { return nil }
