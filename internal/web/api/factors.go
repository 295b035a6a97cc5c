package api

import (
	"net/http"

	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/web"
)

func (s server) AddPhone(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in AddPhoneRequest) (PhoneCodeSent, error) {
		id, err := s.services.Phones.Add(r.Context(), v.Site, v.Actor, current, in.CurrentPassword, in.Phone)
		return PhoneCodeSent{Sent: true, SignInID: id}, err
	})
}

func (s server) VerifyPhone(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in VerifyPhoneRequest) (Success, error) {
		return done(s.services.Phones.Verify(r.Context(), v.Site, v.Actor, current, in.SignInID, in.Code))
	})
}

func (s server) RemovePhone(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (Success, error) {
		return done(s.services.Phones.Remove(r.Context(), v.Site, v.Actor, current, in.CurrentPassword))
	})
}

func (s server) CountRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, _ nothing) (RecoveryCodeCount, error) {
		left, err := s.services.RecoveryCodes.Remaining(r.Context(), v.Site, current)
		return RecoveryCodeCount{Remaining: left}, err
	})
}

func (s server) MakeRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (RecoveryCodes, error) {
		codes, err := s.services.RecoveryCodes.Replace(r.Context(), v.Site, v.Actor, current, in.CurrentPassword)
		return RecoveryCodes{Codes: codes}, err
	})
}

func (s server) RemoveRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (Success, error) {
		return done(s.services.RecoveryCodes.Remove(r.Context(), v.Site, v.Actor, current, in.CurrentPassword))
	})
}

func describePasskey(p factor.Passkey) Passkey {
	return Passkey{ID: p.ID, Name: p.Name, CreatedAt: p.CreatedAt}
}

func ceremony(c factor.Ceremony, err error) (Ceremony, error) {
	return Ceremony{Ceremony: c.Token, PublicKey: c.Options}, err
}

func (s server) ListPasskeys(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, _ nothing) (out PasskeyList, err error) {
		passkeys, err := s.services.Passkeys.List(r.Context(), v.Site, current)
		for _, p := range passkeys {
			out.Passkeys = append(out.Passkeys, describePasskey(p))
		}
		return out, err
	})
}

func (s server) BeginAddingPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in ConfirmRequest) (Ceremony, error) {
		current, err := s.services.Sessions.Resume(r.Context(), v.Site, web.SessionToken(r))
		if err != nil {
			return Ceremony{}, err
		}
		return ceremony(s.services.Passkeys.BeginAdding(r.Context(), v.Site, v.Actor, current, in.CurrentPassword))
	})
}

func (s server) AddPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in PasskeyAnswer) (Passkey, error) {
		current, err := s.services.Sessions.Resume(r.Context(), v.Site, web.SessionToken(r))
		if err != nil {
			return Passkey{}, err
		}
		added, err := s.services.Passkeys.Add(r.Context(), v.Site, v.Actor, current, factor.Registration{Token: in.Ceremony, Name: in.Name, Credential: in.Credential})
		return describePasskey(added), err
	})
}

func (s server) RenamePasskey(w http.ResponseWriter, r *http.Request, id string) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in RenameRequest) (Success, error) {
		return done(s.services.Passkeys.Rename(r.Context(), v.Site, current, id, in.Name))
	})
}

func (s server) RemovePasskey(w http.ResponseWriter, r *http.Request, id string) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in ConfirmRequest) (Success, error) {
		return done(s.services.Passkeys.Remove(r.Context(), v.Site, v.Actor, current, in.CurrentPassword, id))
	})
}

func (s server) BeginUsingPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, _ nothing) (Ceremony, error) {
		return ceremony(s.services.Passkeys.BeginUsing(r.Context(), v.Site, v.Actor))
	})
}

func (s server) LoginWithPasskey(w http.ResponseWriter, r *http.Request) {
	signIn(s, w, r, func(v *web.Visit, in PasskeyAnswer) (signin.Session, error) {
		return s.services.Passkeys.SignIn(r.Context(), v.Site, v.Actor, in.Ceremony, in.Credential)
	})
}

func (s server) ResetWithPasskey(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in PasskeyAnswer) (ResetToken, error) {
		token, err := s.services.Passkeys.Reset(r.Context(), v.Site, v.Actor, in.Ceremony, in.Credential)
		return ResetToken{Token: token}, err
	})
}
