package discover

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
)

// Question is one thing to decide about an application's tables.
type Question struct {
	// Key is the table or column in question, and names the question in an answer.
	Key  string
	Text string
	// Choices are the answers. There are none if only a change to the settings or to the mapping can help.
	Choices []Choice
	// ValuesMean, if set, says what a list of the column's values means as an answer.
	ValuesMean string
	// Proposed is discovery's own answer, if it has one that it trusts.
	Proposed string
	// Certain says that the proposal is not worth a person's time.
	Certain bool
	// Risk says what goes wrong while a mapping leaves the thing out. It is empty if that is little.
	Risk string
	// KeepsSignedIn says that the risk is of sessions or tokens that outlive a reset.
	KeepsSignedIn bool

	values     schema.Values
	takeValues func(m *mapping.Mapping, values []mapping.Value) error
}

// Choice is one answer to a [Question].
type Choice struct {
	Name, Meaning string
	apply         func(*mapping.Mapping)
}

const ignore = "ignore"

// ignoring lists the thing in the mapping, so that no later check brings it up.
func ignoring(key string) Choice {
	list := func(m *mapping.Mapping) { m.Ignore = append(slices.Clip(m.Ignore), key) }
	return Choice{ignore, "it has no bearing on signing in", list}
}

// Meaning says what an answer does.
func (q Question) Meaning(answer string) string {
	for _, choice := range q.Choices {
		if choice.Name == answer {
			return choice.Meaning
		}
	}
	return q.ValuesMean + ": " + answer
}

// answer changes the mapping, or says why the answer cannot be taken.
func (q Question) answer(m *mapping.Mapping, answer string) error {
	var names []string
	for _, choice := range q.Choices {
		if strings.EqualFold(choice.Name, strings.TrimSpace(answer)) {
			choice.apply(m)
			return nil
		}
		names = append(names, choice.Name)
	}
	if q.takeValues == nil {
		return fmt.Errorf("%q is no answer for %s; choose %s", answer, q.Key, strings.Join(names, " or "))
	}
	var values []mapping.Value
	for text := range strings.SplitSeq(answer, ",") {
		value, err := q.value(strings.TrimSpace(text))
		if err != nil {
			return err
		}
		values = append(values, value)
	}
	return q.takeValues(m, values)
}

// value takes only what has been seen, since one slip of the finger could bar everyone.
func (q Question) value(text string) (mapping.Value, error) {
	i := slices.IndexFunc(q.values, func(v schema.Counted) bool {
		return v.String() == text || v.NotNull && v.Text != "" && strings.EqualFold(v.Text, text)
	})
	if i < 0 {
		return mapping.Value{}, fmt.Errorf("%q is not a value of %s, which holds %s", text, q.Key, q.values)
	}
	return valueOf(q.values[i]), nil
}

func valueOf(v schema.Counted) mapping.Value {
	if !v.NotNull {
		return mapping.Value{Kind: mapping.Null}
	}
	return mapping.Text(v.Text)
}
