package api

import (
	"net/http"

	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/web"
)

func (s server) AddPhone(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in AddPhoneRequest) (PhoneCodeSent, error) {
		id, err := s.rules.AddNumber(r.Context(), v.Site, v.Actor, current, in.CurrentPassword, in.Phone)
		return PhoneCodeSent{Sent: true, SignInID: id}, err
	})
}

func (s server) VerifyPhone(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in VerifyPhoneRequest) (Success, error) {
		return done(s.rules.VerifyPhone(r.Context(), v.Site, v.Actor, current.Member, in.SignInID, in.Code))
	})
}

func (s server) RemovePhone(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (Success, error) {
		return done(s.rules.RemoveNumber(r.Context(), v.Site, v.Actor, current, in.CurrentPassword))
	})
}

func (s server) CountRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, _ nothing) (RecoveryCodeCount, error) {
		left, err := s.rules.RecoveryCodesLeft(r.Context(), v.Site, current.Member)
		return RecoveryCodeCount{Remaining: left}, err
	})
}

func (s server) MakeRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (RecoveryCodes, error) {
		codes, err := s.rules.ReplaceCodes(r.Context(), v.Site, v.Actor, current, in.CurrentPassword)
		return RecoveryCodes{Codes: codes}, err
	})
}

func (s server) RemoveRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (Success, error) {
		return done(s.rules.RemoveCodes(r.Context(), v.Site, v.Actor, current, in.CurrentPassword))
	})
}

func describePasskey(p store.Passkey) Passkey {
	return Passkey{ID: p.ID, Name: p.Name, CreatedAt: p.CreatedAt}
}

func ceremony(c signin.Ceremony, err error) (Ceremony, error) {
	return Ceremony{Ceremony: c.Token, PublicKey: c.Options}, err
}

func (s server) ListPasskeys(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, _ nothing) (out PasskeyList, err error) {
		passkeys, err := s.rules.Passkeys(r.Context(), v.Site, current)
		for _, p := range passkeys {
			out.Passkeys = append(out.Passkeys, describePasskey(p))
		}
		return out, err
	})
}

func (s server) BeginAddingPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in ConfirmRequest) (Ceremony, error) {
		current, err := s.rules.Resume(r.Context(), v.Site, web.SessionToken(r))
		if err != nil {
			return Ceremony{}, err
		}
		return ceremony(s.rules.BeginAddingPasskey(r.Context(), v.Site, v.Actor, current, in.CurrentPassword))
	})
}

func (s server) AddPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in PasskeyAnswer) (Passkey, error) {
		current, err := s.rules.Resume(r.Context(), v.Site, web.SessionToken(r))
		if err != nil {
			return Passkey{}, err
		}
		added, err := s.rules.AddPasskey(r.Context(), v.Site, v.Actor, current, in.Ceremony, in.Name, in.Credential)
		return describePasskey(added), err
	})
}

func (s server) RenamePasskey(w http.ResponseWriter, r *http.Request, id string) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in RenameRequest) (Success, error) {
		return done(s.rules.RenamePasskey(r.Context(), v.Site, current, id, in.Name))
	})
}

func (s server) RemovePasskey(w http.ResponseWriter, r *http.Request, id string) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (Success, error) {
		return done(s.rules.RemovePasskey(r.Context(), v.Site, v.Actor, current, in.CurrentPassword, id))
	})
}

func (s server) BeginUsingPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, _ nothing) (Ceremony, error) {
		return ceremony(s.rules.BeginUsingPasskey(r.Context(), v.Site, v.Actor))
	})
}

func (s server) LoginWithPasskey(w http.ResponseWriter, r *http.Request) {
	signIn(s, w, r, func(v *web.Visit, in PasskeyAnswer) (signin.Session, error) {
		return s.rules.WithPasskey(r.Context(), v.Site, v.Actor, in.Ceremony, in.Credential)
	})
}

func (s server) ResetWithPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in PasskeyAnswer) (ResetToken, error) {
		token, err := s.rules.ResetWithPasskey(r.Context(), v.Site, v.Actor, in.Ceremony, in.Credential)
		return ResetToken{Token: token}, err
	})
}
