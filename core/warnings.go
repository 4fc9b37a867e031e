package core

import (
	"fmt"

	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// Warning says that part of a rule can never apply. The rule still works, but
// is unlikely to find what its author meant.
type Warning struct {
	Rule    int    // its index
	Message string // the column, the cause and the cure, over an excerpt that shows the place
}

// String returns the message with the rule's index before it.
func (w Warning) String() string { return fmt.Sprintf("rule %d, %s", w.Rule, w.Message) }

// Warnings returns the parts of rules that no text can use, such as the second
// step of "[>=3] [>=1]?". Patterns have none: one that can never match is an error.
func (d *Dictionary) Warnings() []Warning {
	return warningsOf(d.rules().Program.Warnings)
}

// WarningsFor returns the members of classes that a text's type cannot hold,
// such as a name beside floats, or 300 beside bytes. It does not read the values.
// A column made with [Column.Through] can hold labels if its table has one.
// If that has only numbers, it holds those from the least to the greatest.
func (d *Dictionary) WarningsFor(t Text) []Warning {
	return warningsOf(d.rules().Program.WarningsFor(classes.ColumnTypes(&t.text)))
}

func warningsOf(faults []compiler.Fault) (warnings []Warning) {
	for _, fault := range faults {
		warnings = append(warnings, Warning{fault.Rule, fault.Cause.Error()})
	}
	return warnings
}
