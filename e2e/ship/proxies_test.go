//go:build linux

package ship

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// wiring is all that differs between a test and the files in deploy/.
type wiring struct {
	// dir has the certificate, and takes the logs.
	dir                  string
	listen               string
	relatch, application string
}

func startNginx(t *testing.T, w wiring) *process {
	nginx := testenv.Command(t, "nginx", "nginx-light")
	write(t, w.dir, "relatch.conf", deployed(t, "nginx.conf",
		"listen 443", "listen "+w.listen,
		"listen 80", "listen "+harness.FreeAddress(t),
		"127.0.0.1:8080", w.relatch,
		"127.0.0.1:3000", w.application,
		"/etc/ssl/relatch", w.dir, "/var/log/nginx", w.dir))
	// Like Debian's own, this logs whole requests wherever the file does not say otherwise.
	main := write(t, w.dir, "nginx.conf", `daemon off; master_process off; pid nginx.pid; error_log error.log; events {}
		http {
			access_log access.log;
			client_body_temp_path body; proxy_temp_path proxy;
			fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
			include relatch.conf;
		}`)
	return shell{t, w.dir, []string{}}.serve(w.listen, nginx, "-p", w.dir, "-c", main)
}

func startCaddy(t *testing.T, w wiring) *process {
	caddy := testenv.Command(t, "caddy", "caddy")
	host, port, _ := net.SplitHostPort(w.listen)
	// With these, Caddy opens that one port, calls no certificate authority and changes no trust store.
	// HTTP/3 is off, since the harness reserves a port by holding it for UDP.
	contained := fmt.Sprintf("\n{\nadmin off\nauto_https off\nskip_install_trust\nocsp_stapling off\n"+
		"default_bind %s\nhttps_port %s\nservers {\nprotocols h1 h2\n}\n", host, port)
	file := write(t, w.dir, "Caddyfile", deployed(t, "Caddyfile",
		"\n{\n", contained, "127.0.0.1:8080", w.relatch, "127.0.0.1:3000", w.application, "/etc/ssl/relatch", w.dir))
	sh := shell{t, w.dir, []string{"HOME=" + w.dir}}
	adapted := sh.run(caddy, "adapt", "--config", file)
	if strings.Count(adapted, `"listen"`) != 1 || !strings.Contains(adapted, `"listen":["`+w.listen+`"]`) ||
		!strings.Contains(adapted, `"admin":{"disabled":true`) {
		t.Fatalf("Caddy would open more than %s:\n%s", w.listen, adapted)
	}
	return sh.serve(w.listen, caddy, "run", "--config", file)
}

// visitorIP is not the proxy's own address, so that the two can be told apart.
const visitorIP = "127.0.0.2"

// certify puts a certificate in w.dir, and returns a transport that trusts it and takes every host to the proxy.
func certify(t *testing.T, w wiring) *http.Transport {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		DNSNames: []string{"id.example.com", "app.example.com", "*.sites.example.com"},
		NotAfter: time.Now().Add(24 * time.Hour),
	}
	public, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	chain, roots := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: public}), x509.NewCertPool()
	roots.AppendCertsFromPEM(chain)
	write(t, w.dir, "fullchain.pem", string(chain))
	write(t, w.dir, "privkey.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))

	dialer := &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(visitorIP)}}
	return &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true, ResponseHeaderTimeout: harness.Patience,
		DialContext: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return dialer.DialContext(ctx, network, w.listen)
		},
	}
}
