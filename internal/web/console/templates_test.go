package console

import (
	"html/template"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"text/template/parse"
)

// TraceTemplates gives the rest of the test templates that note what they render.
// The function that it returns lists each page, partial and branch that has not run yet.
func TraceTemplates(t *testing.T) (unrendered func() []string) {
	t.Helper()
	traced := listPages()
	trace := &tracer{t: t, pending: map[string]bool{}}
	for _, parsePage := range traced {
		page, err := parsePage()
		if err != nil {
			t.Fatal(err)
		}
		page.Funcs(trace.funcs())
		for _, defined := range page.Templates() {
			// The shared files hold nothing outside their definitions, and an empty block has nothing to run.
			if defined.Tree != nil && !parse.IsEmptyTree(defined.Tree.Root) {
				trace.mark(defined.Tree, defined.Tree.Root)
			}
		}
	}
	original := pageTemplates
	pageTemplates = traced
	t.Cleanup(func() { pageTemplates = original })
	return func() []string { return slices.Sorted(maps.Keys(trace.pending)) }
}

type tracer struct {
	t *testing.T
	// pending holds the places that have not run, each as its file, line and column.
	pending map[string]bool
}

func (tr *tracer) funcs() template.FuncMap { return template.FuncMap{"reached": tr.reached} }

func (tr *tracer) reached(place string) string {
	delete(tr.pending, place)
	return ""
}

// mark starts the list, and each branch within it, with an action that notes its place and writes nothing.
func (tr *tracer) mark(tree *parse.Tree, list *parse.ListNode) {
	if list == nil {
		return
	}
	for _, child := range list.Nodes {
		if branch := branchOf(child); branch != nil {
			tr.mark(tree, branch.List)
			tr.mark(tree, branch.ElseList)
		}
	}
	place, _ := tree.ErrorContext(list)
	tr.pending[place] = true
	action, err := template.New("").Funcs(tr.funcs()).Parse("{{$_ := reached " + strconv.Quote(place) + "}}")
	if err != nil {
		tr.t.Fatal(err)
	}
	list.Nodes = slices.Concat(action.Tree.Root.Nodes, list.Nodes)
}

func branchOf(child parse.Node) *parse.BranchNode {
	switch child := child.(type) {
	case *parse.IfNode:
		return &child.BranchNode
	case *parse.WithNode:
		return &child.BranchNode
	case *parse.RangeNode:
		return &child.BranchNode
	default:
		return nil
	}
}

var iconName = regexp.MustCompile(`"(icons/[^"]+)"`)

func TestEveryIconThatATemplateNamesHasAFile(t *testing.T) {
	named := 0
	err := fs.WalkDir(templateFiles, "templates", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(file, ".html") {
			return err
		}
		text, err := templateFiles.ReadFile(file)
		if err != nil {
			return err
		}
		for _, match := range iconName.FindAllStringSubmatch(string(text), -1) {
			named++
			if _, err := fs.Stat(templateFiles, "templates/"+match[1]); err != nil {
				t.Errorf("%s names %s, which is missing", file, match[1])
			}
		}
		return nil
	})
	if err != nil || named == 0 {
		t.Fatalf("found %d icons in the templates: %v", named, err)
	}
}
