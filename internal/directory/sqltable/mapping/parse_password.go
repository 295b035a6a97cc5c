package mapping

import (
	"errors"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/relatch/relatch/internal/password/hashes"
)

func (p *parser) password(n *yaml.Node) {
	s := p.section(n, "hash", "salt", "algorithm", "format", "other_formats", "old_formats", "replaces_unknown",
		"max_characters")
	password := &p.m.Password
	password.Hash = p.accountColumn(p.need(s, "hash"))
	beside := Table{Name: password.Hash.Table}
	password.Salt = p.columnOf(beside, s.get("salt"))
	password.Algorithm = p.columnOf(beside, s.get("algorithm"))
	password.MaxCharacters = p.number(s.get("max_characters"))
	if password.Hash.Optional || password.Salt.Optional || password.Algorithm.Optional {
		p.fail(s.line, "the hash, the salt and the algorithm cannot be optional")
	}
	// A draft may lack the format, when that is the open question.
	if len(p.m.Questions) > 0 && isEmpty(s.get("format")) {
		return
	}
	if format := p.need(s, "format"); format != nil {
		password.Format = p.recipe(format)
	}
	password.OtherFormats = p.recipes(s.get("other_formats"))
	password.OldFormats = p.recipes(s.get("old_formats"))
	password.ReplacesUnknown = p.truth(s.get("replaces_unknown"))
}

func (p *parser) recipes(n *yaml.Node) (all []hashes.Recipe) {
	for _, item := range p.items(n) {
		if item.Value != anyFormat {
			all = append(all, p.recipe(item))
			continue
		}
		for _, name := range hashes.Names() {
			all = append(all, hashes.Recipe{Function: name})
		}
	}
	return all
}

// anyFormat stands for every format that has a name.
const anyFormat = "any"

// recipe reads a format's name, or its parameters.
func (p *parser) recipe(n *yaml.Node) (recipe hashes.Recipe) {
	before := len(p.mistakes)
	var s section
	if n.Kind == yaml.MappingNode {
		var keys []string
		for _, field := range recipeFields(&recipe) {
			keys = append(keys, field.key)
		}
		s = p.section(n, keys...)
		for _, field := range recipeFields(&recipe) {
			if field.value.CanInt() {
				field.value.SetInt(int64(p.number(s.get(field.key))))
			} else {
				field.value.SetString(p.text(s.get(field.key)))
			}
		}
	} else {
		recipe.Function = p.text(n)
	}
	if len(p.mistakes) > before {
		return recipe
	}
	scheme, err := recipe.Scheme()
	switch mistake, ok := errors.AsType[*hashes.RecipeError](err); {
	case ok && s.get(mistake.Field) != nil:
		p.fail(s.get(mistake.Field).Line, "%v", err)
	case err != nil:
		p.fail(n.Line, "%v", err)
	case scheme.UsesSalt() && p.m.Password.Salt.IsZero():
		p.fail(n.Line, "this format keeps its salt in a column; name that with salt, beside hash")
	case scheme.UsesAlgorithm() && p.m.Password.Algorithm.IsZero():
		p.fail(n.Line, "this format writes an algorithm column; name that with algorithm, beside hash")
	}
	return recipe
}

type recipeField struct {
	key   string
	value reflect.Value
}

// recipeFields goes by the tags, so that a recipe's keys are written down once.
func recipeFields(recipe *hashes.Recipe) (fields []recipeField) {
	for field, value := range reflect.ValueOf(recipe).Elem().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		fields = append(fields, recipeField{key, value})
	}
	return fields
}
