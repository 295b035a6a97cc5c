package clerk

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/directory"
)

func failure(text string, err error) directory.Finding {
	return directory.Finding{Level: directory.Failure, Text: text + ": " + err.Error()}
}

func (c *client) reached(api string) []directory.Finding {
	findings := []directory.Finding{{Level: directory.OK, Text: "Clerk's " + api + " API answers at " + c.base}}
	if c.development {
		findings = append(findings, directory.Finding{
			Level: directory.Warning,
			Text:  "the key is a development instance's, which has its own users and lower limits",
			Fix:   "in production, use the key that has _live_ in it",
		})
	}
	return findings
}

func (b *backend) Check(ctx context.Context, proof directory.Proof) []directory.Finding {
	var users []user
	if err := b.get(ctx, "/users", url.Values{"limit": {"20"}}, &users); err != nil {
		return []directory.Finding{failure("users cannot be listed", err)}
	}
	findings := append(b.api.reached("Backend"), b.checkAge(ctx)...)
	without := slices.DeleteFunc(slices.Clone(users), func(u user) bool { return u.account().Email != "" })
	if len(without) > 0 {
		findings = append(findings, directory.Finding{
			Level: directory.Warning,
			Text: fmt.Sprintf("%d of %d sampled users have no verified address, and would get no mail",
				len(without), len(users)),
			Fix: "have Clerk verify addresses at sign-up",
		})
	}
	if proof.Who.Key() == "" {
		return findings
	}
	if err := b.prove(ctx, proof); err != nil {
		return append(findings, failure("the known account was not proved", err))
	}
	return append(findings, directory.Finding{
		Level: directory.OK,
		Text:  "the known account was found, and Clerk accepts its password",
	})
}

// resetTaskSince is the day from which a new instance can demand a new password without opting in.
var resetTaskSince = time.Date(2025, time.December, 18, 0, 0, 0, 0, time.UTC)

// checkAge goes by the oldest user, since no call gives an instance's age or the updates that it has opted in to.
func (b *backend) checkAge(ctx context.Context) []directory.Finding {
	var oldest []user
	if err := b.get(ctx, "/users", url.Values{"limit": {"1"}, "order_by": {"created_at"}}, &oldest); err != nil {
		return []directory.Finding{{Level: directory.Warning, Text: "the instance's age is unknown: " + err.Error()}}
	}
	if len(oldest) == 0 || oldest[0].CreatedAt == 0 || oldest[0].CreatedAt >= resetTaskSince.UnixMilli() {
		return nil
	}
	return []directory.Finding{{
		Level: directory.Warning,
		Text: "the instance has users from before 18 December 2025, so it may be too old to enforce a forced reset; " +
			"Clerk's API does not say whether it has been updated",
		Fix: `in Clerk's dashboard, under Updates, make sure that "Reset password session task" is on`,
	}}
}

func (b *backend) prove(ctx context.Context, proof directory.Proof) error {
	found, err := b.Find(ctx, proof.Who)
	if err != nil {
		return err
	}
	if len(found) != 1 {
		return fmt.Errorf("%d users have %s as their username or a verified address; the key may be another instance's",
			len(found), proof.Who)
	}
	right, err := b.VerifyPassword(ctx, found[0].ID, proof.Password)
	if err == nil && !right {
		return directory.ErrWrongSecret
	}
	return err
}

// Check proves a known account by signing it in and out, which is the only way this mode has.
func (f *frontend) Check(ctx context.Context, proof directory.Proof) []directory.Finding {
	var environment struct {
		Auth struct {
			FirstFactors []string `json:"first_factors"`
		} `json:"auth_config"`
	}
	v := visit{f, new(string)}
	_, err := v.read(ctx)
	if err == nil {
		err = v.call(ctx, &f.others, http.MethodGet, "/environment", nil, &environment)
	}
	if err != nil {
		return []directory.Finding{failure("the Frontend API cannot be used", err)}
	}
	findings := append(f.api.reached("Frontend"), directory.Finding{
		Level: directory.Warning,
		Text: "with a publishable key Clerk mails the code, everyone shares 3 code tries in 10 seconds, " +
			"and no account can be looked up or invited",
		Fix: "use the secret key",
	})
	if !slices.Contains(environment.Auth.FirstFactors, resetStrategy) {
		findings = append(findings, directory.Finding{
			Level: directory.Warning,
			Text:  "the instance does not list " + resetStrategy + " among its first factors",
			Fix:   "turn on passwords and email addresses in Clerk's dashboard",
		})
	}
	if proof.Who.Key() == "" {
		return findings
	}
	_, err = f.SignIn(ctx, proof.Who, proof.Password)
	switch {
	case err == nil:
		return append(findings, directory.Finding{
			Level: directory.OK,
			Text:  "Clerk accepts the known account's password",
		})
	case errors.As(err, new(*directory.ProvenError)):
		return append(findings, directory.Finding{
			Level: directory.Warning,
			Text:  "Clerk accepts the known account's password, but its sign-in did not finish: " + err.Error(),
		})
	}
	return append(findings, failure("the known account was not proved", err))
}
