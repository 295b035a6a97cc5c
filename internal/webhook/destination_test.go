package webhook

import (
	"errors"
	"net/netip"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// These tests only ask the checking functions; nothing is dialled.

func TestOnlyPublicDestinationsPassUnlessAllowed(t *testing.T) {
	for _, kind := range []struct {
		byDefault, whenAllowed bool
		urls                   []string
	}{
		{
			true,
			true,
			[]string{"https://app.example.com/hooks?key=1", "https://8.8.8.8/", "https://[2606:4700::1111]:8443/"},
		},
		{false, true, []string{
			"http://app.example.com/", "https://localhost/", "https://A.LOCALHOST./",
			"https://127.0.0.1/", "https://[::1]/", "https://10.1.2.3/", "https://172.16.0.1/",
			"https://192.168.0.1/", "https://100.64.0.1/", "https://[fc00::1]/",
			"https://[::ffff:10.0.0.1]/", "https://[64:ff9b::a00:1]/", "https://[2002:a00:1::]/",
		}},
		{false, false, []string{
			"", "app.example.com", "ftp://app.example.com/",
			"https://user:secret@app.example.com/", "https://169.254.0.1/", "https://[fe80::1]/",
			"https://[::ffff:169.254.0.1]/", "https://0.0.0.0/", "https://[::]/", "https://224.0.0.1/",
		}},
	} {
		for _, url := range kind.urls {
			strict, lenient := Destinations{}.CheckURL(url), Destinations{AllowPrivate: true}.CheckURL(url)
			if (strict == nil) != kind.byDefault || (lenient == nil) != kind.whenAllowed {
				t.Errorf("%q: by default %v; when allowed %v", url, strict, lenient)
			}
		}
	}
}

func TestAnAddressIsJudgedAlikeInItsIPv6Form(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		first := rapid.SampledFrom([]byte{0, 8, 10, 100, 127, 169, 172, 192, 198, 240}).Draw(t, "first")
		ip := netip.AddrFrom4([4]byte{first, rapid.Byte().Draw(t, "second"), 0, 1})
		plain, mapped := Destinations{}.CheckIP(ip), Destinations{}.CheckIP(netip.AddrFrom16(ip.As16()))
		if (plain == nil) != (mapped == nil) || ip.IsPrivate() && !errors.Is(plain, errPrivate) {
			t.Fatalf("%s: %v, and mapped: %v", ip, plain, mapped)
		}
	})
}
