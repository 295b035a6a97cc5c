package providertest

import (
	"encoding/json"
	"net/http"
	"net/textproto"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
)

// object is JSON that a fake writes.
type object map[string]any

func encode(v any) []byte { return must(json.Marshal(v)) }

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(encode(body))
}

func verified(address string) bool {
	return strings.HasSuffix(address, "@"+VerifiedDomain) || strings.HasSuffix(address, "."+VerifiedDomain)
}

// callback takes headers as names and values in turn.
func callback(url string, body []byte, headers ...string) sender.Callback {
	c := sender.Callback{URL: url, Header: textproto.MIMEHeader{}, Body: body, Received: time.Now()}
	for i := 0; i < len(headers); i += 2 {
		c.Header.Set(headers[i], headers[i+1])
	}
	return c
}

// track rewrites links as click tracking does.
func track(body string, on bool) string {
	if !on {
		return body
	}
	return strings.ReplaceAll(body, "://", "://click.example.net/?to=")
}

// must is for steps that fail only if the fake itself is wrong.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
