package fleet

import (
	"errors"
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

func (s *State) addError(path, code, format string, args ...any) {
	s.addErrors(model.Errors{{Path: path, Code: code, Message: fmt.Sprintf(format, args...)}})
}

// addErrors adds to the current event's errors, and reports whether e has any.
func (s *State) addErrors(e model.Errors) bool {
	s.changes.Errors = append(s.changes.Errors, e[:min(len(e), model.MaxErrors-len(s.changes.Errors))]...)
	return len(e) > 0
}

// addDecodeError adds a decoder's errors, and reports whether there were any.
func (s *State) addDecodeError(err error) bool {
	errs, _ := errors.AsType[model.Errors](err)
	return s.addErrors(errs)
}

func overLimit(path, what string, limit int) model.Errors {
	return model.Errors{{Path: path, Code: model.CodeLimit, Message: fmt.Sprintf("over the limit on %s, which is %d", what, limit)}}
}
