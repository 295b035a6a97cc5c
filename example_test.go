package relatch_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"sync"

	"golang.org/x/crypto/bcrypt"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/account"
)

// New reports every wrong setting at once, before it makes anything on disk.
func ExampleNew() {
	_, err := relatch.New(context.Background(), relatch.Config{PasswordPolicy: "lax", CodeLength: 4})
	fmt.Println(err)
	// Output:
	// RELATCH_PASSWORD_POLICY must be standard, strong, basic or nist
	// RELATCH_CODE_LENGTH must be from 6 to 12
}

// The handler goes at the path of the base URL, with or without [http.StripPrefix].
func ExampleService_Handler() {
	service, cleanUp := newService(relatch.Config{BaseURL: "https://shop.example.com/auth"})
	defer cleanUp()

	mux := http.NewServeMux()
	mux.Handle("/auth/", service.Handler())

	answer := httptest.NewRecorder()
	mux.ServeHTTP(answer, httptest.NewRequest("GET", "https://shop.example.com/auth/forgot-password", nil))
	fmt.Println(answer.Code, answer.Header().Get("Content-Type"))
	// Output: 200 text/html; charset=utf-8
}

func ExampleService_RequireSession() {
	service, cleanUp := newService(relatch.Config{BaseURL: "https://shop.example.com/auth", Directory: newCustomers()})
	defer cleanUp()

	orders := service.RequireSession(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		session, _ := relatch.SessionFrom(r.Context())
		fmt.Println("the orders of", session.Email)
	}))

	visit := func(cookies []*http.Cookie) {
		request, answer := httptest.NewRequest("GET", "https://shop.example.com/orders", nil), httptest.NewRecorder()
		request.Header.Set("Accept", "text/html")
		for _, cookie := range cookies {
			request.AddCookie(cookie)
		}
		if orders.ServeHTTP(answer, request); answer.Code == http.StatusSeeOther {
			fmt.Println("sent to", answer.Header().Get("Location"))
		}
	}
	visit(nil)
	visit(post(service, "/api/auth/login", `{"email": "ana@example.com", "password": "Old harbour lamp 1!"}`))
	// Ben's account has MustChangePassword set.
	visit(post(service, "/api/auth/login", `{"email": "ben@example.com", "password": "Old harbour lamp 1!"}`))
	// Output:
	// sent to https://shop.example.com/auth/sign-in
	// /api/auth/login 200
	// the orders of ana@example.com
	// /api/auth/login 200
	// sent to https://shop.example.com/auth/admin/set-password
}

// Run sends the mail. With no sender set, as here, that means writing it to the log.
func ExampleService_Run() {
	tokens := make(tokenCatcher, 1)
	service, cleanUp := newService(relatch.Config{
		BaseURL:   "https://shop.example.com/auth",
		Directory: newCustomers(),
		Logger:    slog.New(slog.NewTextHandler(tokens, nil)),
	})
	defer cleanUp()

	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- service.Run(ctx) }()

	post(service, "/api/auth/forgot-password", `{"email": "ana@example.com"}`)
	post(service, "/api/auth/reset-password", `{"token": "`+<-tokens+`", "newPassword": "New harbour lamp 2!"}`)
	post(service, "/api/auth/login", `{"email": "ana@example.com", "password": "New harbour lamp 2!"}`)

	stop()
	fmt.Println(<-stopped)
	// Output:
	// /api/auth/forgot-password 200
	// /api/auth/reset-password 200
	// /api/auth/login 200
	// <nil>
}

// customers is an application's own store of accounts, as an [account.Directory] and [account.Verifier].
type customers struct {
	mu   sync.Mutex
	byID map[account.ID]account.Account // PasswordStamp holds the hash
}

func newCustomers() *customers {
	c := &customers{byID: map[account.ID]account.Account{}}
	hash, _ := bcrypt.GenerateFromPassword([]byte("Old harbour lamp 1!"), bcrypt.MinCost)
	c.byID["1"] = account.Account{ID: "1", Email: "ana@example.com", HasPassword: true, PasswordStamp: string(hash)}
	c.byID["2"] = account.Account{
		ID:                 "2",
		Email:              "ben@example.com",
		HasPassword:        true,
		PasswordStamp:      string(hash),
		MustChangePassword: true,
	}
	return c
}

func (c *customers) Find(_ context.Context, who account.Identifier) (found []account.Account, _ error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, a := range c.byID {
		if who.Matches(a) {
			found = append(found, a)
		}
	}
	return found, nil
}

func (c *customers) Get(_ context.Context, id account.ID) (account.Account, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if a, ok := c.byID[id]; ok {
		return a, nil
	}
	return account.Account{}, account.ErrNotFound
}

func (c *customers) SetPassword(_ context.Context, id account.ID, password string) error {
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost) // too low for real use
	if err != nil {
		return &account.RefusedError{Message: "This password is too long."}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	a, ok := c.byID[id]
	if !ok {
		return account.ErrNotFound
	}
	a.PasswordStamp, a.HasPassword, a.MustChangePassword = string(hash), true, false
	c.byID[id] = a
	return nil
}

func (c *customers) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	a, err := c.Get(ctx, id)
	return len(password) <= 72 && bcrypt.CompareHashAndPassword([]byte(a.PasswordStamp), []byte(password)) == nil, err
}

// newService starts a service in a temporary folder.
func newService(config relatch.Config) (service *relatch.Service, cleanUp func()) {
	var err error
	if config.DataDir, err = os.MkdirTemp("", "relatch-example"); err != nil {
		log.Fatal(err)
	}
	if service, err = relatch.New(context.Background(), config); err != nil {
		log.Fatal(err)
	}
	return service, func() {
		_ = service.Close()
		_ = os.RemoveAll(config.DataDir)
	}
}

// post calls the API, prints the status and returns the cookies.
func post(service *relatch.Service, path, body string) []*http.Cookie {
	request := httptest.NewRequest("POST", "https://shop.example.com/auth"+path, strings.NewReader(body))
	answer := httptest.NewRecorder()
	request.Header.Set("Content-Type", "application/json")
	service.Handler().ServeHTTP(answer, request)
	fmt.Println(path, answer.Code)
	return (&http.Response{Header: answer.Header()}).Cookies()
}

// tokenCatcher is a log that passes on the token of each reset link.
type tokenCatcher chan string

func (c tokenCatcher) Write(line []byte) (int, error) {
	if link := regexp.MustCompile(`/confirm\?token=(\w+)`).FindSubmatch(line); link != nil {
		c <- string(link[1])
	}
	return len(line), nil
}
