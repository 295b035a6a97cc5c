package connstring

import (
	"errors"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// server is a database on a server, with its parameters as the application spelt them.
type server struct {
	// engine is empty if the string does not say.
	engine  Engine
	library library

	user, password, name string
	// hosts holds names, addresses and sockets. ports has none, one for all, or one for each.
	hosts, ports []string
	parameters   []parameter
}

type parameter struct{ name, value string }

// library is the client that a string was written for, where that changes its meaning.
type library int

const (
	anyLibrary library = iota
	connectorJ
	otherJava
	adoNet
	ecto
	mysql2
)

var (
	errBadHost = errors.New("its host is not a name, an address or the path of a socket")
	errBadPort = errors.New("its port is not a number from 1 to 65535")
)

// add takes a parameter. One that says where to connect, or as whom, overrules what came before.
func (s *server) add(name, value string) error {
	var field *string
	switch fold(name) {
	case "user", "username", "userid", "uid":
		field = &s.user
	case "password", "pwd", "passwd", "psw":
		field = &s.password
	case "dbname", "database", "db", "initialcatalog":
		field = &s.name
	case "host", "hostname", "hostaddr", "server", "datasource", "address", "addr", "networkaddress":
		return s.setHosts(value)
	case "socket", "unixsocket", "socketpath", "socketdir", "localsocket":
		s.setSocket(value)
		return nil
	case "port":
		return s.setPorts(value)
	default:
		s.parameters = append(s.parameters, parameter{name, value})
		return nil
	}
	if value != "" {
		*field = value
	}
	return nil
}

func (s *server) addAll(parameters []parameter) error {
	for _, p := range parameters {
		if err := s.add(p.name, p.value); err != nil {
			return err
		}
	}
	return nil
}

// setHosts reads a list of hosts, each with or without a port.
func (s *server) setHosts(list string) error {
	if list == "" {
		return nil
	}
	var hosts, ports []string
	for address := range strings.SplitSeq(list, ",") {
		host, port := splitAddress(strings.TrimSpace(address))
		if !isHost(host) {
			return errBadHost
		}
		hosts = append(hosts, host)
		ports = append(ports, port)
	}
	s.hosts = hosts
	if strings.Join(ports, "") == "" {
		return nil
	}
	return s.setPorts(strings.Join(ports, ","))
}

func (s *server) setPorts(list string) error {
	if strings.Trim(list, ", ") == "" {
		return nil
	}
	s.ports = strings.Split(strings.ReplaceAll(list, " ", ""), ",")
	for _, port := range s.ports {
		if number, err := strconv.ParseUint(port, 10, 16); port != "" && (err != nil || number == 0) {
			return errBadPort
		}
	}
	return nil
}

// setSocket adds a parameter, so that the socket overrules a host that comes after it too.
func (s *server) setSocket(path string) {
	// Prisma allows a path in parentheses.
	if strings.HasPrefix(path, "(") {
		path = strings.TrimSuffix(path[1:], ")")
	}
	if path != "" {
		s.parameters = append(s.parameters, parameter{"socket", path})
	}
}

func splitAddress(address string) (host, port string) {
	if _, err := netip.ParseAddr(address); err == nil || isSocket(address) {
		return address, ""
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return strings.TrimSuffix(strings.TrimPrefix(address, "["), "]"), ""
	}
	if isSocket(port) {
		return port, "" // PHP's localhost:/run/mysqld/mysqld.sock
	}
	return host, port
}

var hostName = regexp.MustCompile(`^[\pL\pN_.-]*$`)

func isHost(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && hostName.MatchString(address.Zone()) || isSocket(host) || hostName.MatchString(host)
}

func isSocket(host string) bool { return strings.HasPrefix(host, "/") }

// engines lists the engines that the server may have, the likeliest first.
func (s *server) engines() []Engine {
	switch {
	case s.engine != "":
		return []Engine{s.engine}
	case slices.Contains(s.ports, "5432"), slices.Contains(s.ports, "6432"), slices.Contains(s.ports, "6543"):
		return []Engine{Postgres}
	case slices.Contains(s.ports, "3306"):
		return []Engine{MySQL}
	}
	return []Engine{Postgres, MySQL}
}

func (s *server) databases(string) ([]Database, error) {
	var found []Database
	var errs []error
	for _, engine := range s.engines() {
		write := s.postgresURL
		if engine == MySQL {
			write = s.mysqlURL
		}
		canonical, err := write()
		if err != nil {
			errs = append(errs, err)
			continue
		}
		found = append(found, Database{engine, canonical})
	}
	if len(found) == 0 {
		return nil, errs[0]
	}
	return found, nil
}

// url writes the canonical URL, with the parameters in the order of their names.
func (s *server) url(engine Engine, host, port string, parameters url.Values) string {
	written := url.URL{Scheme: string(engine), Host: host, Path: "/" + s.name}
	written.RawPath = "/" + escape(s.name)
	if strings.Contains(host, ":") {
		written.Host = "[" + host + "]"
	}
	if port != "" {
		written.Host += ":" + port
	}
	if s.password != "" {
		written.User = url.UserPassword(s.user, s.password)
	} else if s.user != "" {
		written.User = url.User(s.user)
	}
	written.RawQuery = readable.Replace(parameters.Encode())
	return written.String()
}

// readable keeps paths and lists legible, and writes a space as both drivers read it.
var readable = strings.NewReplacer("+", "%20", "%2F", "/", "%2C", ",")

func escape(text string) string {
	return strings.ReplaceAll(url.QueryEscape(text), "+", "%20")
}
