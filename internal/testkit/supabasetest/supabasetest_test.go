package supabasetest

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
)

// summary gives the parts of an answer that do not depend on ids or clocks.
func summary(t *testing.T, status int, header http.Header, body []byte) string {
	t.Helper()
	var answer struct {
		Record
		userList
		errorJSON
		User *Record `json:"user"`
	}
	if err := json.Unmarshal(body, &answer); err != nil && len(body) > 0 {
		t.Fatalf("%d %s: %v", status, body, err)
	}
	parts := []string{fmt.Sprint(status), answer.Code, strings.Join(answer.Weak.Reasons, ",")}
	if total := header.Get("X-Total-Count"); total != "" {
		parts = append(parts, "of "+total)
	}
	for _, u := range answer.Users {
		name, _, _ := strings.Cut(u.Email, "@")
		parts = append(parts, name+string(u.Factors))
	}
	if answer.User != nil {
		parts = append(parts, "as "+answer.User.Email)
	}
	if answer.ID != "" {
		parts = append(parts, describe(answer.Record)...)
	}
	return strings.Join(strings.Fields(strings.Join(parts, " ")), " ")
}

func describe(u Record) []string {
	states := map[string]bool{
		"anonymous": u.Anonymous,
		"banned":    u.BannedUntil.After(time.Now()),
		"confirmed": !u.EmailConfirmedAt.IsZero(),
		"deleted":   !u.DeletedAt.IsZero(),
		"factors":   u.Factors != nil,
		"undated":   u.CreatedAt.IsZero(),
		u.Email:     strings.Contains(u.Email, "@"),
	}
	maps.DeleteFunc(states, func(_ string, holds bool) bool { return !holds })
	app, _ := json.Marshal(u.AppMetadata)
	profile, _ := json.Marshal(u.UserMetadata)
	return append(slices.Sorted(maps.Keys(states)), string(app), string(profile))
}

// The expected answers are those of the real server. Run this against one to see whether they still are.
func TestEachCallIsAnsweredAsSupabaseAuthDoes(t *testing.T) {
	const (
		grant    = "POST /token?grant_type=password"
		byEmail  = `{"provider":"email","providers":["email"]}`
		byGoogle = `{"provider":"google","providers":["google"]}`
		verified = `{"email_verified":true}`
	)
	p := NewProject(t)
	full := strings.Repeat("x", maxPasswordBytes)
	ids := strings.NewReplacer(
		"{ana}", string(p.Add(User{Email: "ana@example.com", Password: full, SecondFactor: true})),
		"{new}", string(p.Add(User{Email: "new@example.com", Password: "secret", Unconfirmed: true})),
		"{ban}", string(p.Add(User{Email: "ban@example.com", Password: "secret", Banned: true})),
		"{goo}", string(p.Add(User{Email: "goo@example.com"})),
		"{a_a}", string(p.Add(User{
			Email: "a_a@example.com", Banned: true, UserMetadata: Metadata{"full_name": []byte(`"Zoe"`)},
		})),
	)
	check := func(call, bearer, body, want string) []byte {
		t.Helper()
		method, target, _ := strings.Cut(ids.Replace(call), " ")
		answer := send(p, method, target, bearer, strings.NewReader(body))
		if got := summary(t, answer.Code, answer.Header(), answer.Body.Bytes()); got != want {
			t.Errorf("%s %s\n got %s\nwant %s", call, body, got, want)
		}
		return answer.Body.Bytes()
	}
	login := func(name, password string) string {
		return `{"email":"` + name + `@example.com","password":"` + password + `"}`
	}

	for _, c := range []struct{ call, body, want string }{
		{"GET /admin/users", "", "200 of 5 a_a goo ban new ana"},
		{"GET /admin/users?page=2&per_page=2", "", "200 of 5 ban new"},
		{"GET /admin/users?page=4&per_page=2", "", "200 of 5"},
		{"GET /admin/users?page=-1", "", "400 validation_failed"},
		{"GET /admin/users?filter=an", "", "200 of 2 ban ana"},
		{"GET /admin/users?filter=AN", "", "200 of 0"},
		{"GET /admin/users?filter=zOE", "", "200 of 1 a_a"},
		{"GET /admin/users?filter=a_a@", "", "200 of 2 a_a ana"},
		{"GET /admin/users?filter=a%5C_a@", "", "200 of 1 a_a"},
		{"GET /admin/users?filter=g%25@", "", "200 of 1 goo"},
		{"GET /admin/users?filter=a%5C", "", "200 of 0"},

		{"GET /admin/users/{ana}", "", "200 ana@example.com confirmed factors " + byEmail + " " + verified},
		{"GET /admin/users/{ban}", "", "200 ban@example.com banned confirmed " + byEmail + " " + verified},
		{"GET /admin/users/{new}", "", "200 new@example.com " + byEmail + " {}"},
		{"GET /admin/users/" + newID(), "", "404 user_not_found"},
		{"GET /admin/users/1", "", "404 validation_failed"},

		{grant, login("ANA", full), "200 as ana@example.com"},
		{grant, login("ana", full+"y"), "200 as ana@example.com"},
		{grant, login("ana", "wrong"), "400 invalid_credentials"},
		{grant, login("nobody", "wrong"), "400 invalid_credentials"},
		{grant, login("goo", ""), "400 invalid_credentials"},
		{grant, login("ban", "wrong"), "400 user_banned"},
		{grant, login("a_a", "wrong"), "400 invalid_credentials"},
		{grant, login("new", "wrong"), "400 invalid_credentials"},
		{grant, login("new", "secret"), "400 email_not_confirmed"},
		{grant, `{"password":"secret"}`, "400 validation_failed"},
		{"POST /token?grant_type=other", "{}", "400 invalid_credentials"},

		{"PUT /admin/users/{new}", `{"password":"short"}`, "422 weak_password length"},
		{"PUT /admin/users/{new}", `{"password":"","email_confirm":true}`, "422 weak_password length"},
		{"PUT /admin/users/{new}", `{"password":"` + full + `y"}`, "400 validation_failed"},
		{"PUT /admin/users/{new}", `{"password":`, "400 bad_json"},
		{
			"PUT /admin/users/{new}", `{"password":"another","user_metadata":{"a":{"b":1},"c":null}}`,
			"200 new@example.com " + byEmail + ` {"a":{"b":1}}`,
		},
		{
			"PUT /admin/users/{new}", `{"email_confirm":true,"user_metadata":{"a":null}}`,
			"200 confirmed new@example.com " + byEmail + " " + verified,
		},
		{grant, login("new", "another"), "200 as new@example.com"},
		{
			"PUT /admin/users/{goo}", `{"password":"secret"}`,
			"200 confirmed goo@example.com " + byGoogle + " " + verified,
		},
		{grant, login("goo", "secret"), "200 as goo@example.com"},

		{"POST /admin/users", `{"email":"Mia@example.com","password":"x"}`, "200 mia@example.com " + byEmail + " {}"},
		{
			"POST /admin/users", `{"email":"bo@example.com","email_confirm":true,"app_metadata":{"a":1}}`,
			`200 bo@example.com confirmed {"a":1,"provider":"email","providers":["email"]} ` + verified,
		},
		{"POST /admin/users", `{"email":"ANA@example.com"}`, "422 email_exists"},
		{"POST /admin/users", `{"email":"zoë@example.com"}`, "400 validation_failed"},
		{"POST /admin/users", login("long", full+"y"), "500 unexpected_failure"},
		{"POST /admin/users", "{}", "400 validation_failed"},
		{"DELETE /admin/users/{new}", "", "200"},
		{"DELETE /admin/users/{new}", "", "404 user_not_found"},
	} {
		check(c.call, Key, c.body, c.want)
	}
	check("GET /admin/users/"+string(p.Add(User{Email: "old@example.com", Password: "secret", Deleted: true})),
		Key, "", "200 confirmed deleted {} {}")

	var opened session
	if err := json.Unmarshal(check(grant, Key, login("ana", full), "200 as ana@example.com"), &opened); err != nil {
		t.Fatal(err)
	}
	check("GET /admin/users", "", "", "401 no_authorization")
	check("GET /admin/users", "other", "", "403 bad_jwt")
	check("GET /admin/users", opened.AccessToken, "", "403 not_admin")
	check("POST /logout?scope=local", opened.AccessToken, "", "204")
	check("POST /logout?scope=local", opened.AccessToken, "", "403 session_not_found")
	if open := p.Sessions(); open != 3 {
		t.Errorf("%d sessions are open, want two of ana's and one of goo's", open)
	}
}
