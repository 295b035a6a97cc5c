package console

import "strings"

// Routes returns every guarded route as "METHOD /path".
func Routes() (all []string) {
	for _, rt := range routes() {
		for method := range strings.FieldsSeq(rt.methods) {
			all = append(all, method+" "+rt.path)
		}
	}
	return all
}
