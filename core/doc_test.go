package core_test

import (
	"os/exec"
	"reflect"
	"regexp"
	"testing"

	"github.com/rlematch/rlematch/core"
)

// These types are aliases, whose fields go doc shows only because their comments spell them out.
func TestGoDocShowsEveryField(t *testing.T) {
	for _, value := range []any{core.Run{}, core.RangeRun{}, core.Match{}} {
		kind := reflect.TypeOf(value)
		shown := must(exec.Command("go", "doc", ".", kind.Name()).Output())
		for _, field := range reflect.VisibleFields(kind) {
			if !regexp.MustCompile(`\b` + field.Name + `\b[\w, ]* ` + field.Type.Name()).Match(shown) {
				t.Errorf("%s %v is not in:\n%s", field.Name, field.Type, shown)
			}
		}
	}
}
