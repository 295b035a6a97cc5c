package supabase

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/relatch/relatch/internal/directory"
)

const (
	callTimeout = 5 * time.Second
	// maxError and maxAnswer bound what is read. The longest answers are pages of users, and are decoded as they come.
	maxError  = 64 << 10
	maxAnswer = 128 << 20
)

// Directory is the accounts of one Supabase project.
type Directory struct {
	base *url.URL
	key  string
	http *http.Client
}

// Open checks the settings and makes no call. The API is taken to be at
// /auth/v1 below the URL, unless the URL ends in ?auth_path=/ or another path.
func Open(c directory.Config) (*Directory, error) {
	base, err := url.Parse(strings.TrimSpace(c.URL))
	if err != nil || base.Scheme != "https" && base.Scheme != "http" || base.Hostname() == "" || base.User != nil {
		return nil, errors.New("the directory URL must be the Supabase project's URL, " +
			"such as https://PROJECT.supabase.co")
	}
	if len(c.Options) > 0 || c.Pepper != "" {
		return nil, errors.New("directory options and a pepper are for SQL presets, not for Supabase")
	}
	authPath, query := "/auth/v1", base.Query()
	if query.Has("auth_path") {
		authPath = query.Get("auth_path")
		query.Del("auth_path")
	}
	if len(query) > 0 {
		return nil, errors.New("the directory URL for Supabase takes no parameter but auth_path")
	}
	path := strings.TrimSuffix(strings.TrimRight(base.Path, "/"), "/auth/v1") + "/" + strings.TrimLeft(authPath, "/")
	key := strings.TrimSpace(c.Key)
	if !isAdminKey(key) {
		return nil, errors.New("the directory key must be Supabase's secret key (sb_secret_…) " +
			"or its service_role key; a publishable or anon key cannot set passwords")
	}
	return &Directory{
		base: &url.URL{Scheme: base.Scheme, Host: base.Host, Path: strings.TrimRight(path, "/")},
		key:  key,
		// Following a redirect would hand the apikey header to wherever it points.
		http: &http.Client{
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}, nil
}

func isAdminKey(key string) bool {
	if strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return false
	}
	if rest, ok := strings.CutPrefix(key, "sb_secret_"); ok {
		return rest != ""
	}
	parts := strings.Split(key, ".")
	if len(parts) != 3 {
		return false
	}
	var claims struct {
		Role string `json:"role"`
	}
	payload, err := base64.RawURLEncoding.DecodeString(parts[1])
	if err != nil || json.Unmarshal(payload, &claims) != nil {
		return false
	}
	// A self-hosted server may name its admin roles as it likes.
	return claims.Role != "" && claims.Role != "anon" && claims.Role != "authenticated"
}

// call sends body, if any, and decodes the answer into out, if given.
func (d *Directory) call(
	ctx context.Context, method, target, bearer string, body *fields, out any,
) (http.Header, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return d.exchange(ctx, method, target, bearer, body, out)
}

// exchange is call without a time limit of its own.
func (d *Directory) exchange(
	ctx context.Context, method, target, bearer string, body *fields, out any,
) (_ http.Header, err error) {
	var payload []byte
	if body != nil {
		if payload, err = json.Marshal(body, jsontext.AllowInvalidUTF8(true)); err != nil {
			return nil, err
		}
	}
	req, err := http.NewRequestWithContext(ctx, method, d.base.String()+target, bytes.NewReader(payload))
	if err != nil {
		return nil, err
	}
	req.Header = http.Header{
		"Apikey":        {d.key},
		"Authorization": {"Bearer " + bearer},
		"Content-Type":  {"application/json"},
		"User-Agent":    {"relatch"},
	}
	resp, err := d.http.Do(req)
	if err != nil {
		// The outer error would repeat the URL, which may hold an address.
		return nil, fmt.Errorf("no answer from Supabase at %s: %w", d.base, errors.Unwrap(err))
	}
	defer resp.Body.Close()
	if resp.StatusCode/100 != 2 {
		// The status says enough if the rest breaks off.
		answer, _ := io.ReadAll(io.LimitReader(resp.Body, maxError))
		return nil, readError(resp.StatusCode, resp.Header, answer)
	}
	return resp.Header, d.decode(io.LimitReader(resp.Body, maxAnswer), out)
}

func (d *Directory) decode(answer io.Reader, out any) (err error) {
	if out == nil {
		_, err = io.Copy(io.Discard, answer)
	} else {
		// Users write their own metadata, and one odd name must not make a whole page unreadable.
		err = json.UnmarshalRead(answer, out, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
	}
	switch {
	case errors.As(err, new(*jsontext.SyntacticError)) || errors.As(err, new(*json.SemanticError)):
		return errNotSupabase
	case err != nil:
		return fmt.Errorf("the answer from Supabase at %s broke off: %w", d.base, err)
	}
	return nil
}
