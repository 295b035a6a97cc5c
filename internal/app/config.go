package app

import (
	"log/slog"
	"time"

	"github.com/relatch/relatch/account"
)

// Config holds every setting. It is public as relatch.Config, so a field is never renamed or removed, and it gets no
// exported method. A zero field takes its default.
//
// The tags give each field's default, its meaning, and the variable that sets it for the relatch command. The command's
// flags, its help and the tables in docs/configuration.md are all made from them. The command treats a variable as a
// secret by its ending, such as _KEY or _PASS. It refuses 0 for a figure that has a default tag, or whose help says
// "By default", since 0 would be read as "not set".
type Config struct {
	// Directory holds the default organization's accounts, in place of DirectoryURL or the built-in store.
	Directory account.Directory `kong:"-"`
	// Logger is by default [slog.Default].
	Logger *slog.Logger `kong:"-"`

	BaseURL        string   `group:"Address" env:"RELATCH_BASE_URL" help:"Public URL, with or without a sub-path. By default http://localhost and the port listened on."`
	SiteDomain     string   `group:"Address" env:"RELATCH_SITE_DOMAIN" help:"Sites live at {slug}.{this}. By default the base URL's host."`
	TrustedProxies []string `group:"Address" env:"RELATCH_TRUSTED_PROXIES" help:"Addresses or networks whose X-Forwarded-For and X-Forwarded-Host count."`

	DataDir            string   `group:"Storage" env:"RELATCH_DATA_DIR" help:"Folder for SQLite and the key. By default relatch-data. The demo uses relatch-demo, or the subfolder demo of this one."`
	DatabaseURL        string   `group:"Storage" env:"RELATCH_DATABASE_URL" help:"postgres://… to use PostgreSQL in place of SQLite."`
	SecretKey          string   `group:"Storage" env:"RELATCH_SECRET_KEY" help:"32 bytes in hex or base64. Required with PostgreSQL; otherwise one is made in the data folder."`
	PreviousSecretKeys []string `group:"Storage" env:"RELATCH_PREVIOUS_SECRET_KEYS" help:"Earlier keys that are still honoured, after a rotation."`
	AuditRetentionDays int      `group:"Storage" env:"RELATCH_AUDIT_RETENTION_DAYS" default:"90" help:"Days that the audit log is kept, until staff set it in the console."`

	AdminToken           string `group:"Staff" env:"RELATCH_ADMIN_TOKEN" help:"An API token of 32 characters or more, with the admin role, for provisioning."`
	StaffPasskeys        string `group:"Staff" env:"RELATCH_STAFF_PASSKEYS" default:"off" help:"Passkeys for staff: off, optional or required."`
	NoPhonePasswords     bool   `group:"Staff" env:"RELATCH_NO_PHONE_PASSWORDS" help:"Do not let admins see temporary passwords to read out."`
	WebhooksAllowPrivate bool   `group:"Staff" env:"RELATCH_WEBHOOKS_ALLOW_PRIVATE" help:"Let webhooks go to loopback and private networks, and use http."`

	DirectoryURL       string   `group:"Directory" env:"RELATCH_DIRECTORY_URL" help:"The application's database, spelt as the application does, or a Supabase project's URL."`
	DirectoryMapping   string   `group:"Directory" env:"RELATCH_DIRECTORY_MAPPING" placeholder:"FILE" help:"The file that says where that database keeps accounts. relatch init writes it."`
	DirectoryPreset    string   `group:"Directory" env:"RELATCH_DIRECTORY_PRESET" help:"In place of that file: a mapping that Relatch ships, such as django, or else clerk or supabase."`
	DirectoryKey       string   `group:"Directory" env:"RELATCH_DIRECTORY_KEY" help:"Clerk's secret or publishable key, or Supabase's service key."`
	DirectoryOptions   []string `group:"Directory" env:"RELATCH_DIRECTORY_OPTIONS" help:"Changes to an SQL preset or mapping, each name=value."`
	DirectoryPepper    string   `group:"Directory" env:"RELATCH_DIRECTORY_PEPPER" help:"The pepper that the application appends to passwords."`
	AllowFirstPassword bool     `group:"Directory" env:"RELATCH_ALLOW_FIRST_PASSWORD" help:"Let a reset give a password to an outside account that has none."`

	SignInURL      string   `group:"Application" env:"RELATCH_SIGN_IN_URL" help:"The application's own sign-in page, where people go after a reset."`
	AppURL         string   `group:"Application" env:"RELATCH_APP_URL" help:"Where people go after signing in here. By default their account page."`
	FrontendURL    string   `group:"Application" env:"FRONTEND_URL" help:"Reset links go to this front end's own /reset-password/confirm, and it may call the API."`
	AllowedOrigins []string `group:"Application" env:"RELATCH_ALLOWED_ORIGINS" help:"Other origins that may call the API from a browser."`

	BrandName    string `group:"Brand" env:"RELATCH_BRAND_NAME" help:"The name on pages and mails. By default each site's own name."`
	BrandColor   string `group:"Brand" env:"RELATCH_BRAND_COLOR" default:"#2f54eb" help:"The colour of buttons and links, as #rrggbb."`
	Logo         string `group:"Brand" env:"RELATCH_LOGO" help:"Path of a PNG, JPEG, GIF, WebP or SVG file of up to 512 KiB."`
	PrivacyURL   string `group:"Brand" env:"RELATCH_PRIVACY_URL" help:"The privacy policy that pages and mails link to."`
	SupportEmail string `group:"Brand" env:"RELATCH_SUPPORT_EMAIL" help:"Where people can ask for help, and where replies go."`
	Language     string `group:"Brand" env:"RELATCH_LANGUAGE" default:"en" help:"The language when neither the account nor the browser has one that is on offer."`
	TimeZone     string `group:"Brand" env:"RELATCH_TIME_ZONE" default:"UTC" help:"The IANA zone in which times are shown."`
	LocaleDir    string `group:"Brand" env:"RELATCH_LOCALE_DIR" help:"Folder of {language}.json files that add or correct languages."`

	PasswordPolicy    string `group:"Passwords" env:"RELATCH_PASSWORD_POLICY" default:"standard" help:"standard, strong, basic or nist."`
	PasswordMinLength int    `group:"Passwords" env:"RELATCH_PASSWORD_MIN_LENGTH" help:"Raises the policy's minimum length, up to 64."`
	PasswordHistory   int    `group:"Passwords" env:"RELATCH_PASSWORD_HISTORY" help:"How many recent passwords may not be used again, up to 24."`
	PasswordHash      string `group:"Passwords" env:"RELATCH_PASSWORD_HASH" default:"argon2id" help:"The built-in store's hash: argon2id or bcrypt."`
	PwnedCheck        bool   `group:"Passwords" env:"RELATCH_PWNED_CHECK" help:"Refuse passwords that the Pwned Passwords service knows."`
	PwnedURL          string `group:"Passwords" env:"RELATCH_PWNED_URL" help:"The address of a mirror of that service."`

	ResetBy                 string        `group:"Links and codes" env:"RELATCH_RESET_BY" default:"both" help:"What a reset mail holds: both, link or code."`
	ResetTokenExpiryHours   float64       `group:"Links and codes" env:"RESET_TOKEN_EXPIRY_HOURS" default:"0.25" help:"How long a link lasts, in hours or fractions of one."`
	ResetTokenLength        int           `group:"Links and codes" env:"RESET_TOKEN_LENGTH" default:"32" help:"Random bytes in a link, from 32 to 128."`
	CodeLife                time.Duration `group:"Links and codes" env:"RELATCH_CODE_LIFE" default:"10m" help:"How long a code lasts."`
	CodeLength              int           `group:"Links and codes" env:"RELATCH_CODE_LENGTH" default:"6" help:"Digits in a code, from 6 to 12."`
	CodeTries               int           `group:"Links and codes" env:"RELATCH_CODE_TRIES" default:"5" help:"Tries for one code."`
	WrongCodes              int           `group:"Links and codes" env:"RELATCH_WRONG_CODES" default:"20" help:"Wrong codes after which an account gets only links, until its next reset."`
	ResendAfter             time.Duration `group:"Links and codes" env:"RELATCH_RESEND_AFTER" default:"60s" help:"The pause before a resend."`
	ResendFor               time.Duration `group:"Links and codes" env:"RELATCH_RESEND_FOR" default:"1h" help:"How long resends can keep one request alive."`
	RealHints               bool          `group:"Links and codes" env:"RELATCH_REAL_HINTS" help:"Show the masked address behind a handle. Only where handles are public."`
	InviteLife              time.Duration `group:"Links and codes" env:"RELATCH_INVITE_LIFE" default:"168h" help:"How long an invitation and a temporary password last."`
	ForcedResetLife         time.Duration `group:"Links and codes" env:"RELATCH_FORCED_RESET_LIFE" help:"How long the link of a forced reset lasts. By default 24h, or as long as a reset link if that is longer."`
	InviteWithoutPassword   bool          `group:"Links and codes" env:"RELATCH_INVITE_WITHOUT_PASSWORD" help:"Leave the temporary password out of invitations."`
	TemporaryPasswordLength int           `group:"Links and codes" env:"RELATCH_TEMPORARY_PASSWORD_LENGTH" default:"20" help:"Characters in a temporary password, from 16 to 64."`

	MagicLinks    bool     `group:"Other ways in" env:"RELATCH_MAGIC_LINKS" help:"Offer sign-in links."`
	RecoveryCodes bool     `group:"Other ways in" env:"RELATCH_RECOVERY_CODES" help:"Offer recovery codes."`
	Passkeys      bool     `group:"Other ways in" env:"RELATCH_PASSKEYS" help:"Offer passkeys."`
	SMS           bool     `group:"Other ways in" env:"RELATCH_SMS" help:"Offer reset by text message."`
	SMSCountries  []string `group:"Other ways in" env:"RELATCH_SMS_COUNTRIES" help:"Countries that texts may go to, such as CA,US. By default all."`
	SMSDailyCap   int      `group:"Other ways in" env:"RELATCH_SMS_DAILY_CAP" default:"100" help:"Texts a day for one site."`

	LimitPerIdentifier int           `group:"Limits" env:"RELATCH_LIMIT_PER_IDENTIFIER" default:"3" help:"Requests an hour for one address or handle, and requested mails an hour for one account."`
	LimitPerIP         int           `group:"Limits" env:"RELATCH_LIMIT_PER_IP" default:"5" help:"Requests an hour from one client address."`
	SignInFreeFailures int           `group:"Limits" env:"RELATCH_SIGN_IN_FREE_FAILURES" default:"5" help:"Failed sign-ins for one identifier from one address before the waits begin."`
	SignInLongestWait  time.Duration `group:"Limits" env:"RELATCH_SIGN_IN_LONGEST_WAIT" default:"15m" help:"The longest of those waits."`
	SignInLimitPerIP   int           `group:"Limits" env:"RELATCH_SIGN_IN_LIMIT_PER_IP" default:"100" help:"Failed sign-ins an hour from one client address."`
	SignInLockAfter    int           `group:"Limits" env:"RELATCH_SIGN_IN_LOCK_AFTER" default:"100" help:"Failed sign-ins in a row that shut out new addresses, until a reset."`
	SignInPadding      time.Duration `group:"Limits" env:"RELATCH_SIGN_IN_PADDING" default:"500ms" help:"How long a failed sign-in takes; three times this on an outside directory."`
	SessionLife        time.Duration `group:"Limits" env:"RELATCH_SESSION_LIFE" default:"720h" help:"The age at which a session ends; at most 12 hours for staff."`
	SessionIdle        time.Duration `group:"Limits" env:"RELATCH_SESSION_IDLE" default:"168h" help:"The disuse after which a session ends; at most an hour for staff."`
	MaxHashes          int           `group:"Limits" env:"RELATCH_MAX_HASHES" default:"64" help:"Password checks and writes in flight, past which the answer is 503."`
	MaxQueuedMails     int           `group:"Limits" env:"RELATCH_MAX_QUEUED_MAILS" default:"1000000" help:"Waiting mails, past which requests get 503."`

	MailSenders []string `group:"Mail" env:"RELATCH_MAIL_SENDERS" help:"The order to try, such as resend,smtp. By default those that are configured, else log."`
	SMTPHost    string   `group:"Mail" env:"SMTP_HOST" help:"The SMTP server."`
	SMTPPort    int      `group:"Mail" env:"SMTP_PORT" help:"Its port. By default 587, or 465 for implicit TLS."`
	SMTPUser    string   `group:"Mail" env:"SMTP_USER" help:"Its user name, if it asks for one."`
	SMTPPass    string   `group:"Mail" env:"SMTP_PASS" help:"Its password."`
	SMTPFrom    string   `group:"Mail" env:"SMTP_FROM" help:"The From address, for every sender without its own. Without a name, the site's brand is used."`
	SMTPTLS     string   `group:"Mail" env:"SMTP_TLS" name:"smtp-tls" help:"implicit, starttls or none. By default it follows the port."`

	ResendAPIKey        string `group:"Providers" env:"RESEND_API_KEY" help:"Resend's API key."`
	ResendFrom          string `group:"Providers" env:"RESEND_FROM" help:"The From address at Resend."`
	ResendBaseURL       string `group:"Providers" env:"RESEND_BASE_URL" help:"Another address for Resend's API."`
	ResendWebhookSecret string `group:"Providers" env:"RESEND_WEBHOOK_SECRET" help:"The secret that signs Resend's delivery reports."`
	SendgridAPIKey      string `group:"Providers" env:"SENDGRID_API_KEY" help:"SendGrid's API key."`
	SendgridFrom        string `group:"Providers" env:"SENDGRID_FROM" help:"The From address at SendGrid."`
	SendgridBaseURL     string `group:"Providers" env:"SENDGRID_BASE_URL" help:"Another address for SendGrid's API, such as the EU one."`
	SendgridWebhookKey  string `group:"Providers" env:"SENDGRID_WEBHOOK_KEY" help:"The public key that checks SendGrid's delivery reports."`
	SESRegion           string `group:"Providers" env:"SES_REGION" help:"The region of Amazon SES."`
	SESFrom             string `group:"Providers" env:"SES_FROM" help:"The From address at SES."`
	SESAccessKeyID      string `group:"Providers" env:"SES_ACCESS_KEY_ID" help:"An access key. By default the AWS SDK's credential chain is used."`
	SESSecretAccessKey  string `group:"Providers" env:"SES_SECRET_ACCESS_KEY" help:"That key's secret."`
	SESConfigurationSet string `group:"Providers" env:"SES_CONFIGURATION_SET" help:"The configuration set to send with."`
	SESTopicARN         string `group:"Providers" env:"SES_TOPIC_ARN" help:"The SNS topic that delivery reports come from."`
	SESBaseURL          string `group:"Providers" env:"SES_BASE_URL" help:"Another address for the SES API."`
	TwilioAccountSID    string `group:"Providers" env:"TWILIO_ACCOUNT_SID" help:"Twilio's account SID."`
	TwilioAuthToken     string `group:"Providers" env:"TWILIO_AUTH_TOKEN" help:"Twilio's auth token, which also checks its delivery reports."`
	TwilioFrom          string `group:"Providers" env:"TWILIO_FROM" help:"The sending number, or a Messaging Service's SID."`
	TwilioBaseURL       string `group:"Providers" env:"TWILIO_BASE_URL" help:"Another address for Twilio's API."`

	Demo bool `env:"RELATCH_DEMO" help:"Use sample sites and accounts, with an inbox page that shows all mail. Never expose it."`
}
