package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

func (s server) ListStaff(w http.ResponseWriter, r *http.Request, params ListStaffParams) {
	page, err := s.services.Staff.List(r.Context(), actorOf(r), admin.Paging(params))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeAccounts(page))
}

func (s server) AddStaff(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[NewStaff](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	// Unless the request says otherwise, someone who is given no password is invited.
	invite := in.Password == ""
	if in.Invite != nil {
		invite = *in.Invite
	}
	created, err := s.services.AccountCreator.CreateStaff(r.Context(), actorOf(r), accounts.NewAccount{
		Email:    in.Email,
		Name:     in.Name,
		Role:     site.Role(in.Role),
		Language: in.Language,
		Password: in.Password,
		Invite:   invite,
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusCreated, describeAccount(created))
}

func describeToken(token staff.Token) APIToken {
	return APIToken{
		ID:        token.ID,
		Name:      token.Name,
		Role:      string(token.Role),
		CreatedBy: token.CreatedBy,
		CreatedAt: token.CreatedAt,
		UsedAt:    token.UsedAt,
		RevokedAt: token.RevokedAt,
	}
}

func (s server) ListTokens(w http.ResponseWriter, r *http.Request, params ListTokensParams) {
	page, err := s.services.Tokens.List(r.Context(), actorOf(r), admin.Paging(params))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, APITokenList{Tokens: mapSlice(page.Items, describeToken), Next: page.Next})
}

func (s server) CreateToken(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[NewAPIToken](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	created, secret, err := s.services.Tokens.Create(r.Context(), actorOf(r), in.Name, site.Role(in.Role))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	out := describeToken(created)
	out.Token = secret
	web.WriteJSON(w, http.StatusCreated, out)
}

func (s server) RevokeToken(w http.ResponseWriter, r *http.Request, id ID) {
	err := s.services.Tokens.Revoke(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Success{Success: true})
}
