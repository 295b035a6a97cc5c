package contract

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"go.yaml.in/yaml/v4"
)

// object is a part of a document that has not been given its type yet.
type object = map[string]any

// readRequests loads only what describes requests. The rest takes most of the
// time, and in Supabase's file holds a reference that cannot be resolved.
func readRequests(path string) (*openapi3.T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var doc object
	if filepath.Ext(path) == ".json" {
		err = json.Unmarshal(data, &doc)
	} else {
		err = yaml.Unmarshal(data, &doc)
	}
	if err != nil {
		return nil, err
	}
	paths, _ := doc["paths"].(object)
	for _, item := range paths {
		operations, _ := item.(object)
		for _, part := range operations {
			if operation, ok := part.(object); ok {
				operation["responses"] = object{}
			}
		}
	}
	all, _ := doc["components"].(object)
	used := map[string]object{}
	used["securitySchemes"], _ = all["securitySchemes"].(object)
	collect(paths, all, used)
	if data, err = json.Marshal(object{
		"openapi": doc["openapi"], "info": doc["info"], "servers": doc["servers"], "paths": paths, "components": used,
	}); err != nil {
		return nil, err
	}
	return openapi3.NewLoader().LoadFromData(data)
}

// collect copies the components that part refers to from all to used, and drops its prose.
func collect(part any, all object, used map[string]object) {
	switch part := part.(type) {
	case []any:
		for _, child := range part {
			collect(child, all, used)
		}
	case object:
		if _, prose := part["description"].(string); prose {
			delete(part, "description")
		}
		for _, child := range part {
			collect(child, all, used)
		}
	case string:
		steps := strings.Split(part, "/")
		if !strings.HasPrefix(part, "#/components/") || len(steps) < 4 || used[steps[2]][steps[3]] != nil {
			return
		}
		kind, name := steps[2], steps[3]
		if used[kind] == nil {
			used[kind] = object{}
		}
		components, _ := all[kind].(object)
		used[kind][name] = components[name]
		collect(components[name], all, used)
	}
}
