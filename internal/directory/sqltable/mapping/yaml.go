package mapping

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

// reader walks a YAML tree and gathers every mistake, each with its line.
// After a mistake it returns zero values, so that its caller can go on.
type reader struct {
	file     string
	mistakes []mistake
}

type mistake struct {
	line int
	text string
}

func (r *reader) fail(line int, format string, args ...any) {
	r.mistakes = append(r.mistakes, mistake{line, fmt.Sprintf(format, args...)})
}

func (r *reader) err() error {
	slices.SortStableFunc(r.mistakes, func(a, b mistake) int { return cmp.Compare(a.line, b.line) })
	var errs []error
	for _, m := range slices.Compact(r.mistakes) {
		errs = append(errs, fmt.Errorf("%s, line %d: %s", r.file, m.line, m.text))
	}
	return errors.Join(errs...)
}

// pair is one "key: value".
type pair struct{ key, value *yaml.Node }

// pairs returns the entries of a YAML mapping, which may be absent or empty.
func (r *reader) pairs(n *yaml.Node) (all []pair) {
	if isEmpty(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n.Line, `expected "name: value" pairs here`)
		return nil
	}
	for entry := range slices.Chunk(n.Content, 2) {
		key := entry[0]
		if slices.ContainsFunc(all, func(p pair) bool { return p.key.Value == key.Value }) {
			r.fail(key.Line, "%s stands twice", key.Value)
		}
		all = append(all, pair{key, entry[1]})
	}
	return all
}

// section is a YAML mapping whose keys are the format's own.
type section struct {
	line    int
	entries []pair
}

func (r *reader) section(n *yaml.Node, keys ...string) section {
	s := section{line: 1, entries: r.pairs(n)}
	if n != nil {
		s.line = n.Line
	}
	for _, p := range s.entries {
		if !slices.Contains(keys, p.key.Value) {
			r.fail(p.key.Line, "%q is not known here; the keys are %s", p.key.Value, strings.Join(keys, ", "))
		}
	}
	return s
}

// get returns nil for a key that is absent.
func (s section) get(key string) *yaml.Node {
	for _, p := range s.entries {
		if p.key.Value == key {
			return p.value
		}
	}
	return nil
}

// need is like get for a key that must have a value.
func (r *reader) need(s section, key string) *yaml.Node {
	n := s.get(key)
	if isEmpty(n) {
		r.fail(s.line, "%s is missing", key)
		return nil
	}
	return n
}

func isEmpty(n *yaml.Node) bool {
	return n == nil || n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null"
}

// items takes a single thing for a list of one.
func (r *reader) items(n *yaml.Node) []*yaml.Node {
	switch {
	case isEmpty(n):
		return nil
	case n.Kind == yaml.SequenceNode:
		for _, item := range n.Content {
			if isEmpty(item) {
				r.fail(item.Line, "this item is empty")
			}
		}
		return slices.DeleteFunc(slices.Clone(n.Content), isEmpty)
	}
	return []*yaml.Node{n}
}

func (r *reader) text(n *yaml.Node) string {
	if isEmpty(n) {
		return ""
	}
	if n.Kind != yaml.ScalarNode {
		r.fail(n.Line, "expected a single value here; put it in quotes if it has a colon, a bracket or a star")
		return ""
	}
	return strings.TrimSpace(n.Value)
}

func (r *reader) texts(n *yaml.Node) (all []string) {
	for _, item := range r.items(n) {
		all = append(all, r.text(item))
	}
	return all
}

func (r *reader) truth(n *yaml.Node) bool {
	text := strings.ToLower(r.text(n))
	if text != "" && text != "true" && text != "false" {
		r.fail(n.Line, "write true or false")
	}
	return text == "true"
}

func (r *reader) number(n *yaml.Node) int {
	text := r.text(n)
	number, err := strconv.Atoi(text)
	if text != "" && (err != nil || number < 0) {
		r.fail(n.Line, "write a whole number, in digits alone")
	}
	return number
}
