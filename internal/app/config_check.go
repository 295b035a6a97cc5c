package app

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/site"
)

// withDefaults gives each zero field the default in its tag, trims the lists, and refuses a negative figure.
func (c Config) withDefaults() (Config, error) {
	var errs []error
	for field, value := range reflect.ValueOf(&c).Elem().Fields() {
		if text := field.Tag.Get("default"); text != "" && value.IsZero() {
			setFromText(value, text)
		}
		if list, ok := value.Interface().([]string); ok {
			value.Set(reflect.ValueOf(trimmed(list)))
		}
		if value.CanInt() && value.Int() < 0 {
			errs = append(errs, fmt.Errorf("%s cannot be negative", field.Tag.Get("env")))
		}
	}
	c.BaseURL = cmp.Or(c.BaseURL, "http://localhost:8080")
	return c, errors.Join(errs...)
}

// setFromText ignores errors, since the texts are our own tags and a test reads each.
func setFromText(value reflect.Value, text string) {
	switch field := value.Addr().Interface().(type) {
	case *string:
		*field = text
	case *int:
		*field, _ = strconv.Atoi(text)
	case *float64:
		*field, _ = strconv.ParseFloat(text, 64)
	case *time.Duration:
		*field, _ = time.ParseDuration(text)
	}
}

func trimmed(list []string) (out []string) {
	for _, item := range list {
		if item = strings.TrimSpace(item); item != "" {
			out = append(out, item)
		}
	}
	return out
}

// problems collects what is wrong with the settings.
type problems []error

func (p *problems) require(holds bool, message string) {
	if !holds {
		*p = append(*p, errors.New(message))
	}
}

// check reports every figure and choice that is out of range.
func (c Config) check() error {
	var p problems
	c.checkStorageAndStaff(&p)
	c.checkPasswords(&p)
	c.checkLifetimes(&p)
	c.checkDirectory(&p)
	return errors.Join(p...)
}

func (c Config) checkStorageAndStaff(p *problems) {
	isSQLite := c.DatabaseURL == ""
	isPostgres := strings.HasPrefix(c.DatabaseURL, "postgres://") || strings.HasPrefix(c.DatabaseURL, "postgresql://")
	p.require(isSQLite || isPostgres, "RELATCH_DATABASE_URL must start with postgres://; leave it empty for SQLite")
	p.require(isSQLite || c.SecretKey != "",
		"RELATCH_SECRET_KEY is required with PostgreSQL; make one with `openssl rand -hex 32`")
	p.require(c.AdminToken == "" || len(c.AdminToken) >= 32, "RELATCH_ADMIN_TOKEN must have 32 characters or more")
	p.require(c.AuditRetentionDays <= 3650, "RELATCH_AUDIT_RETENTION_DAYS must be from 1 to 3650")
	p.require(slices.Contains([]string{"off", "optional", "required"}, c.StaffPasskeys),
		"RELATCH_STAFF_PASSKEYS must be off, optional or required")
}

func (c Config) checkPasswords(p *problems) {
	isValid := func(policy password.Policy) bool { return policy.Validate() == nil }
	p.require(c.PasswordHash == "argon2id" || c.PasswordHash == "bcrypt",
		"RELATCH_PASSWORD_HASH must be argon2id or bcrypt")
	p.require(isValid(password.Policy{Preset: password.Preset(c.PasswordPolicy)}),
		"RELATCH_PASSWORD_POLICY must be standard, strong, basic or nist")
	p.require(isValid(password.Policy{MinLength: c.PasswordMinLength}),
		"RELATCH_PASSWORD_MIN_LENGTH must be from 8 to 64")
	p.require(isValid(password.Policy{History: c.PasswordHistory}), "RELATCH_PASSWORD_HISTORY must be from 0 to 24")
	p.require(c.PwnedURL == "" || site.OriginOf(c.PwnedURL) != "",
		"RELATCH_PWNED_URL must start with https:// or http://")
}

func (c Config) checkLifetimes(p *problems) {
	p.require(c.ResetTokenExpiryHours > 0 && c.ResetTokenExpiryHours <= 168,
		"RESET_TOKEN_EXPIRY_HOURS must be above 0 and at most 168")
	p.require(c.ResetTokenLength >= 32 && c.ResetTokenLength <= 128, "RESET_TOKEN_LENGTH must be from 32 to 128 bytes")
	p.require(c.ForcedResetLife <= 168*time.Hour, "RELATCH_FORCED_RESET_LIFE must be 168h at most")
	p.require(c.CodeLife <= time.Hour, "RELATCH_CODE_LIFE must be an hour at most")
	p.require(c.CodeLength >= 6 && c.CodeLength <= 12, "RELATCH_CODE_LENGTH must be from 6 to 12")
	p.require(c.TemporaryPasswordLength >= 16 && c.TemporaryPasswordLength <= 64,
		"RELATCH_TEMPORARY_PASSWORD_LENGTH must be from 16 to 64")
	p.require(c.SignInPadding <= 5*time.Second, "RELATCH_SIGN_IN_PADDING must be 5s at most")
	p.require(c.SessionIdle >= 2*time.Minute, "RELATCH_SESSION_IDLE must be 2m or more")
}

func (c Config) checkDirectory(p *problems) {
	isBuiltIn := c.directory().IsBuiltIn()
	p.require(c.Directory == nil || isBuiltIn,
		"RELATCH_DIRECTORY_URL and RELATCH_DIRECTORY_PRESET cannot be set beside a Directory")
	p.require(c.DirectoryMapping == "" || c.DirectoryPreset == "",
		"RELATCH_DIRECTORY_MAPPING takes the place of RELATCH_DIRECTORY_PRESET; set only one")
	p.require(c.DirectoryKey == "" || c.DirectoryPreset != "",
		"RELATCH_DIRECTORY_KEY needs RELATCH_DIRECTORY_PRESET=clerk or supabase")
	p.require(!c.Demo || c.DatabaseURL == "" && isBuiltIn,
		"the demo adds sample accounts, so it does not run with RELATCH_DATABASE_URL or RELATCH_DIRECTORY_URL")
}
