// Command tojson writes the OpenAPI file as the JSON that is served, so that the binary needs no YAML parser.
package main

import (
	"context"
	"log"
	"os"

	"github.com/getkin/kin-openapi/openapi3"
)

func main() {
	if err := convert(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func convert(from, to string) error {
	description, err := openapi3.NewLoader().LoadFromFile(from)
	if err != nil {
		return err
	}
	if err := description.Validate(context.Background()); err != nil {
		return err
	}
	text, err := description.MarshalJSON()
	if err != nil {
		return err
	}
	return os.WriteFile(to, append(text, '\n'), 0o644) //nolint:gosec // it is source code
}
