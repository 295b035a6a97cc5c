package api

import (
	"cmp"
	"net/http"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web"
)

func describeReceipt(receipt reset.Receipt) Sent {
	minutes := (web.Seconds(receipt.Life) + 59) / 60
	return Sent{Sent: true, EmailHint: receipt.Hint, ExpiresIn: minutes, SignInID: receipt.ID}
}

func (s server) ForgotPassword(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[ForgotPasswordRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	way := reset.ByMail
	switch in.Channel {
	case "", "email":
	case "sms":
		way = reset.BySMS
	default:
		web.WriteError(w, r, apperr.Invalid("channel", `The channel must be "email" or "sms".`))
		return
	}
	visit := web.VisitOf(r)
	login := members.Login{Identifier: in.Identifier, Email: in.Email}
	receipt, err := s.services.Requests.Request(r.Context(), visit.Site, visit.Actor, login, way)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeReceipt(receipt))
}

func (s server) ResendCode(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[ResendCodeRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	receipt, err := s.services.Requests.Resend(r.Context(), visit.Site, visit.Actor, in.SignInID)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeReceipt(receipt))
}

func (s server) RequestReset(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[IdentifierRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	login := members.Login{Identifier: in.Identifier, Email: in.Email}
	_, err = s.services.Requests.Request(r.Context(), visit.Site, visit.Actor, login, reset.ByMailedLink)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Message{Message: visit.Words.T("done.request_reset")})
}

func (s server) VerifyReset(w http.ResponseWriter, r *http.Request, token string) {
	visit := web.VisitOf(r)
	link, err := s.services.Resets.Inspect(r.Context(), visit.Site, token)
	if apperr.Is(err, apperr.InvalidToken) {
		web.WriteJSON(w, http.StatusOK, TokenCheck{})
		return
	}
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	policy := describePolicy(visit, link.Rules)
	web.WriteJSON(w, http.StatusOK, TokenCheck{Valid: true, Email: link.Email, Policy: &policy})
}

func (s server) ResetPassword(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[ResetPasswordRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	chosen := credential.NewPassword{Password: cmp.Or(in.NewPassword, in.Password), Confirmation: in.ConfirmPassword}
	_, err = s.services.Resets.Redeem(r.Context(), visit.Site, visit.Actor, reset.Submission{
		Token:        in.Token,
		SignInID:     in.SignInID,
		Code:         in.Code,
		SecondFactor: in.SecondFactorCode,
		NewPassword:  chosen,
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Updated{Success: true, Message: visit.Words.T("done.reset")})
}

func (s server) ConfirmReset(w http.ResponseWriter, r *http.Request) { s.ResetPassword(w, r) }

func (s server) CancelReset(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[TokenRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	err = s.services.Resets.Cancel(r.Context(), visit.Site, visit.Actor, in.Token)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	writeSuccess(w)
}

func (s server) NotMe(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[TokenRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	result, err := s.services.Takeovers.Report(r.Context(), visit.Site, visit.Actor, in.Token)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Disowned{Success: true, ResetSent: result.ResetSent})
}

func (s server) GetPasswordPolicy(w http.ResponseWriter, r *http.Request) {
	visit := web.VisitOf(r)
	// No session is needed, but a signed-in caller is told the policy for their own role.
	session, err := s.resume(r)
	hasPrivilegedRole := err == nil && session.Member.Role.Privileged()
	rules := visit.Site.Policy.Rules(visit.Site.IsConsole() || hasPrivilegedRole)
	web.WriteJSON(w, http.StatusOK, describePolicy(visit, rules))
}

func describePolicy(visit *web.Visit, rules password.Rules) PasswordPolicy {
	policy := PasswordPolicy{
		Name:             string(rules.Preset),
		MinLength:        rules.MinLength,
		MaxLength:        password.MaxLength,
		History:          rules.History,
		RefuseCommon:     true,
		RequireUppercase: rules.Classes,
		RequireLowercase: rules.Classes,
		RequireDigit:     rules.Classes,
		RequireSymbol:    rules.Classes,
	}
	for _, item := range rules.Checklist() {
		policy.Rules = append(policy.Rules, PasswordRule{ID: item.ID, Text: visit.Words.Say(item.Text)})
	}
	return policy
}
