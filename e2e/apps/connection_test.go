package apps

import (
	"cmp"
	"regexp"
	"strings"
)

var (
	usualPorts       = map[engine]string{postgres: "5432", mariaDB: "3306"}
	passwordVariable = regexp.MustCompile(`(?i)^(\w*_pass(?:wd|word)?=)(?:"")?$`)
)

// fill points a connection string, or a line of a .env, at this database.
func (d *database) fill(template string) string {
	return strings.NewReplacer(
		"{host}", d.server.Hostname(),
		"{port}", cmp.Or(d.server.Port(), usualPorts[d.engine]),
		"{user}", d.server.User.Username(),
		"{name}", strings.TrimPrefix(d.server.Path, "/"),
		"{path}", d.path,
	).Replace(d.withPassword(template))
}

// withPassword puts the server's password, if it has one, where a case leaves it empty.
func (d *database) withPassword(template string) string {
	password, _ := d.server.User.Password()
	if password == "" {
		return template
	}
	quoted := "'" + password + "'"
	if variable := passwordVariable.FindStringSubmatch(template); variable != nil {
		return variable[1] + quoted
	}
	return strings.NewReplacer(
		"{user}:@", d.server.User.String()+"@",
		"{user}@", d.server.User.String()+"@",
		"password=''", "password="+quoted,
	).Replace(template)
}
