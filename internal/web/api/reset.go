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

func sent(receipt reset.Receipt, err error) (Sent, error) {
	return Sent{Sent: true, EmailHint: receipt.Hint, ExpiresIn: (web.Seconds(receipt.Life) + 59) / 60, SignInID: receipt.ID}, err
}

func updated(v *web.Visit, err error) (Updated, error) {
	return Updated{Success: true, Message: v.Words.T("done.reset")}, err
}

func (s server) ForgotPassword(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in ForgotPasswordRequest) (Sent, error) {
		way := reset.ByMail
		switch in.Channel {
		case "", "email":
		case "sms":
			way = reset.BySMS
		default:
			return Sent{}, apperr.Invalid("channel", `The channel must be "email" or "sms".`)
		}
		return sent(s.services.Requests.Request(r.Context(), v.Site, v.Actor, members.Login{Identifier: in.Identifier, Email: in.Email}, way))
	})
}

func (s server) ResendCode(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in ResendCodeRequest) (Sent, error) {
		return sent(s.services.Requests.Resend(r.Context(), v.Site, v.Actor, in.SignInID))
	})
}

func (s server) RequestReset(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in IdentifierRequest) (Message, error) {
		_, err := s.services.Requests.Request(r.Context(), v.Site, v.Actor, members.Login{Identifier: in.Identifier, Email: in.Email}, reset.ByMailedLink)
		return Message{Message: v.Words.T("done.request_reset")}, err
	})
}

func (s server) VerifyReset(w http.ResponseWriter, r *http.Request, token string) {
	v := web.VisitOf(r)
	link, err := s.services.Resets.Inspect(r.Context(), v.Site, token)
	if apperr.Is(err, apperr.InvalidToken) {
		web.WriteJSON(w, http.StatusOK, TokenCheck{})
		return
	}
	web.Answer(w, r, TokenCheck{Valid: true, Email: link.Email, Policy: new(describeRules(v, link.Rules))}, err)
}

func (s server) ResetPassword(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in ResetPasswordRequest) (Updated, error) {
		return updated(v, s.services.Resets.Redeem(r.Context(), v.Site, v.Actor, reset.Submission{
			Token: in.Token, SignInID: in.SignInID, Code: in.Code, SecondFactor: in.SecondFactorCode,
			NewPassword: credential.NewPassword{Password: cmp.Or(in.NewPassword, in.Password), Confirmation: in.ConfirmPassword},
		}))
	})
}

func (s server) ConfirmReset(w http.ResponseWriter, r *http.Request) { s.ResetPassword(w, r) }

func (s server) Recover(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in RecoverRequest) (Updated, error) {
		chosen := credential.NewPassword{Password: cmp.Or(in.NewPassword, in.Password), Confirmation: in.ConfirmPassword}
		return updated(v, s.services.RecoveryCodes.Redeem(r.Context(), v.Site, v.Actor, members.Login{Identifier: in.Identifier, Email: in.Email}, in.RecoveryCode, chosen))
	})
}

func (s server) CancelReset(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in TokenRequest) (Success, error) {
		return done(s.services.Resets.Cancel(r.Context(), v.Site, v.Actor, in.Token))
	})
}

func (s server) NotMe(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in TokenRequest) (Disowned, error) {
		result, err := s.services.Takeovers.Report(r.Context(), v.Site, v.Actor, in.Token)
		return Disowned{Success: true, ResetSent: result.ResetSent}, err
	})
}

func (s server) GetPasswordPolicy(w http.ResponseWriter, r *http.Request) {
	v := web.VisitOf(r)
	session, err := s.services.Sessions.Resume(r.Context(), v.Site, web.SessionToken(r))
	privileged := v.Site.IsConsole() || err == nil && session.Member.Role.Privileged()
	web.WriteJSON(w, http.StatusOK, describeRules(v, v.Site.Policy.Rules(privileged)))
}

func describeRules(v *web.Visit, rules password.Rules) PasswordPolicy {
	policy := PasswordPolicy{
		Name: string(rules.Preset), MinLength: rules.MinLength, MaxLength: password.MaxLength, History: rules.History, RefuseCommon: true,
		RequireUppercase: rules.Classes, RequireLowercase: rules.Classes, RequireDigit: rules.Classes, RequireSymbol: rules.Classes,
	}
	for _, item := range rules.Checklist() {
		policy.Rules = append(policy.Rules, PasswordRule{ID: item.ID, Text: v.Words.Say(item.Text)})
	}
	return policy
}
