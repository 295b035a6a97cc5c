package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

func describeAccount(view accounts.View) Account {
	out := Account{
		ID:                 view.ID,
		OrganizationID:     string(view.OrgID),
		Site:               view.Site.Slug,
		ExternalID:         string(view.ExternalID),
		Email:              view.Email,
		Handle:             view.Handle,
		Name:               view.Name,
		Phone:              view.Phone,
		PhoneVerified:      !view.PhoneVerifiedAt.IsZero(),
		Language:           view.Language,
		Role:               string(view.Role),
		Active:             view.Enabled(),
		Deactivated:        !view.Active,
		DirectoryState:     string(view.Directory),
		DirectoryProblem:   view.DirectoryProblem,
		SecondFactor:       view.SecondFactor,
		HasPassword:        view.HasPassword,
		MustChangePassword: view.MustChange,
		PasswordChangedAt:  view.PasswordChangedAt,
		CreatedAt:          view.CreatedAt,
	}
	if invitation := view.Invitation; invitation != nil {
		out.Invitation = Invitation{
			State:     string(invitation.State),
			Mail:      string(invitation.Mail),
			Problem:   invitation.Problem,
			CreatedAt: invitation.CreatedAt,
			ExpiresAt: invitation.ExpiresAt,
		}
	}
	return out
}

func describeAccounts(page admin.Page[accounts.View]) AccountList {
	return AccountList{Accounts: mapSlice(page.Items, describeAccount), Next: page.Next}
}

func (s server) ListAccounts(w http.ResponseWriter, r *http.Request, params ListAccountsParams) {
	query := accounts.Query{Text: params.Q, Site: params.Site}
	paging := admin.Paging{Cursor: params.Cursor, Limit: params.Limit}
	found, err := s.services.Accounts.Search(r.Context(), actorOf(r), query, paging)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	list := describeAccounts(found.Page)
	list.Gaps = found.Gaps
	web.WriteJSON(w, http.StatusOK, list)
}

func (s server) CreateAccount(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[NewAccount](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	created, err := s.services.AccountCreator.Create(r.Context(), actorOf(r), accounts.NewAccount{
		Site:          in.Site,
		Email:         in.Email,
		Handle:        in.Handle,
		Name:          in.Name,
		Phone:         in.Phone,
		PhoneVerified: in.PhoneVerified,
		Language:      in.Language,
		Role:          site.Role(in.Role),
		Password:      in.Password,
		Invite:        in.Invite,
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusCreated, describeAccount(created))
}

func (s server) GetAccount(w http.ResponseWriter, r *http.Request, id ID) {
	view, err := s.services.Accounts.Get(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeAccount(view))
}

func (s server) UpdateAccount(w http.ResponseWriter, r *http.Request, id ID) {
	in, err := readJSON[AccountChange](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	updated, err := s.services.Accounts.Update(r.Context(), actorOf(r), id, accounts.Change{
		Email:         in.Email,
		Handle:        in.Handle,
		Name:          in.Name,
		Language:      in.Language,
		Phone:         in.Phone,
		PhoneVerified: in.PhoneVerified,
		Role:          (*site.Role)(in.Role),
		Active:        in.Active,
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeAccount(updated))
}

func (s server) EraseAccount(w http.ResponseWriter, r *http.Request, id ID) {
	err := s.services.Accounts.Erase(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Success{Success: true})
}

func (s server) EraseAddress(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[EraseRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	count, err := s.services.Accounts.EraseAddress(r.Context(), actorOf(r), in.Site, in.Email)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Erased{Success: true, Accounts: count})
}
