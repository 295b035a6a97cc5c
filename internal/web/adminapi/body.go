package adminapi

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// withBody hands do the request's JSON body, unless that has a field that In has not.
func withBody[In, T any](r *http.Request, do func(context.Context, audit.Actor, In) (T, error)) func(context.Context, audit.Actor) (T, error) {
	return func(ctx context.Context, actor audit.Actor) (result T, err error) {
		in, _, err := readStrictly[In](r)
		if err != nil {
			return result, err
		}
		return do(ctx, actor, in)
	}
}

// sent is a JSON body that has been accepted.
type sent []byte

func read[In any](r *http.Request) (in In, body sent, err error) {
	if body, err = web.ReadBody(r); err == nil {
		in, err = web.ParseJSON[In](body)
	}
	if body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff"))); len(body) == 0 {
		body = sent("{}")
	}
	return in, body, err
}

func readStrictly[In any](r *http.Request) (In, sent, error) {
	in, body, err := read[In](r)
	if err != nil {
		return in, nil, err
	}
	if unknown, ok := errors.AsType[*json.SemanticError](json.Unmarshal(body, new(In), json.RejectUnknownMembers(true))); ok {
		field := fmt.Sprintf("%.80s", strings.ReplaceAll(strings.TrimPrefix(string(unknown.JSONPointer), "/"), "/", "."))
		return in, nil, apperr.Invalid(field, "There is no field "+field+". Check its spelling and letter case.")
	}
	for name, value := range body.fields() {
		// It would be read as absent, and so ignored.
		if r.Method == http.MethodPatch && value.Kind() == 'n' {
			return in, nil, apperr.Invalid(name, "The field "+name+" cannot be null. Leave it out to keep it, or send an empty value to clear it.")
		}
	}
	return in, body, nil
}

func (body sent) fields() map[string]jsontext.Value {
	fields := map[string]jsontext.Value{}
	_ = json.Unmarshal(body, &fields) // it has been parsed before
	return fields
}

// settingsOver returns the present settings, with those that the body's "settings" names in their place.
func settingsOver[T any](body sent, present T) T {
	if named := body.fields()["settings"]; named != nil {
		_ = json.Unmarshal(named, &present) // it has been parsed as a T before
	}
	return present
}

// allowUpload lets an admin send a file of up to limit bytes as the body.
func allowUpload(w http.ResponseWriter, r *http.Request, limit int64) error {
	if err := admin.Require(web.VisitOf(r).Actor, site.Admin); err != nil {
		return err
	}
	if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
		return apperr.English(apperr.InvalidRequest, "Send the file itself as the body, not as part of a form.")
	}
	web.AllowBody(w, r, limit)
	return nil
}

// download answers with the CSV file that write makes.
func download(w http.ResponseWriter, r *http.Request, name string, write func(context.Context, audit.Actor, io.Writer) error) {
	web.AllowTime(w, time.Hour)
	ctx, actor := caller(r)
	file := &attachment{w: w, name: name}
	switch err := write(ctx, actor, file); {
	case err == nil:
	case file.begun:
		// Only a broken connection can still say that the file is not whole.
		_ = web.Refusal(w, r, err)
		panic(http.ErrAbortHandler)
	default:
		web.WriteError(w, r, err)
	}
}

// attachment sets its headers at the first write, so that a refusal can come in its place.
type attachment struct {
	w     http.ResponseWriter
	name  string
	begun bool
}

func (a *attachment) Write(p []byte) (int, error) {
	if !a.begun {
		a.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		a.w.Header().Set("Content-Disposition", `attachment; filename="`+a.name+`"`)
		a.begun = true
	}
	return a.w.Write(p)
}
