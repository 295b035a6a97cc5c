package forwarded_test

import (
	"net/http"
	"net/netip"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/web/forwarded"
)

var proxies = forwarded.Proxies{netip.MustParsePrefix("10.0.0.0/8")}

func clientOf(peer string, hops ...string) string {
	return proxies.Client(&http.Request{RemoteAddr: peer, Header: http.Header{"X-Forwarded-For": hops}}).String()
}

func TestClientIsTheLastHopThatIsNoTrustedProxy(t *testing.T) {
	for _, c := range []struct {
		peer string
		hops []string
		want string
	}{
		{"203.0.113.5:1", []string{"192.0.2.1"}, "203.0.113.5"},
		{"10.0.0.1:1", nil, "10.0.0.1"},
		{"10.0.0.1:1", []string{"192.0.2.1, 203.0.113.5 , 10.0.0.2"}, "203.0.113.5"},
		{"10.0.0.1:1", []string{"192.0.2.1", "203.0.113.5:4711"}, "203.0.113.5"},
		{"[::ffff:10.0.0.1]:1", []string{"[2001:db8::1]:4711"}, "2001:db8::1"},
		{"10.0.0.1:1", []string{"192.0.2.1, unknown"}, "10.0.0.1"},
	} {
		if got := clientOf(c.peer, c.hops...); got != c.want {
			t.Errorf("%s with %q: got %s, want %s", c.peer, c.hops, got, c.want)
		}
	}
}

func FuzzForwardedHeaders(f *testing.F) {
	for _, seed := range []string{"192.0.2.1", "10.0.0.2, [::1]:80,", "fe80::1%eth0", "Example.COM.:443"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, claimed string) {
		if got := clientOf("10.0.0.1:1", claimed+", 203.0.113.5"); got != "203.0.113.5" {
			t.Fatalf("what the client wrote made it %s", got)
		}
		if got := clientOf("10.0.0.1:1", claimed); got == "invalid IP" || strings.Contains(got, "%") {
			t.Fatalf("the client is %s", got)
		}
		r := &http.Request{
			RemoteAddr: "203.0.113.5:1",
			Host:       "id.example.com",
			Header:     http.Header{"X-Forwarded-For": {claimed}, "X-Forwarded-Host": {claimed}},
		}
		if proxies.Host(r) != "id.example.com" || proxies.Client(r).String() != "203.0.113.5" {
			t.Fatal("a stranger's headers counted")
		}
		r.RemoteAddr, r.Header["X-Forwarded-Host"] = "10.0.0.1:1", []string{claimed, "Site.example.com:8443"}
		if got := proxies.Host(r); got != "site.example.com" {
			t.Fatalf("the host is %q", got)
		}
	})
}
