package discover

// How a table's rows are tied to an account.
var (
	ownerColumns     = exactly(`uid (resource)?owner(id)? subject(id)? principal(id)?`)
	accountIDColumns = exactly(`(user|account|member)(id|uuid)`)
	// These hold the ids of several models, and these say of which.
	anyOwnerColumns  = exactly(`(entity|object|record)id`)
	ownerKindColumns = exactly(`(entity|object|record)(name|kind|class)? model keygroup`)
	// A link of such a name says who did something, not whose the row is.
	actorColumns = withWord(`by created creator updated modified impersonat.* inviter admin moderator actor author
		sender approver`)
	addressLinkColumns = exactly(`(user)?e?mail(address)? identifier target`)
	handleLinkColumns  = exactly(`user(name)? login principalname`)

	sessionData = exactly(`(session)?(data|payload|content|value|json) sess(ion)?`)
	accountKeys = exactly(`(auth|current)?(user|account|member)(id|uuid)? uid id`)
)

// Tables that can bar an account.
var (
	organizationTables = exactly(`.*(organi[sz]ation|org|realm|tenant|company|workspace|account)`)
	personTables       = exactly(`.*(person|profile|actor|entity|principal|account|employee|customer|member|contact|\
		user|status|state|security|access|detail|info|flag)`)

	banTables = exactly(`(user|account|member)?(ban|suspension|blacklist|deactivation)(list)?
		(banned|suspended|disabled|deactivated|deleted|erased)(user|account|member) (user|account)closure`)
	possibleBanTables = withWord(`ban banned suspension suspended lockout sanction`)
	banKindColumns    = exactly(`(ban)?(type|kind|scope|level)`)
	endColumns        = about(`(ban|banned)?UNTIL`)
	liftedColumns     = about(`lifted revoked deleted removed unbanned cancell?ed`)

	// Only some kinds of rows in these bar an account, or say that it signs in elsewhere.
	markingTables = withWord(`moderation moderator mod infraction penalty punishment restriction discipline status state
		identity authentication`)
	banValues = exactly(`(user|account|perma|permanent|temp|temporary)?\
		(ban(ned)?|suspend(ed)?|suspension|disabled?|deactivated?|blocked|terminated?)(user|account)?`)

	roleTables       = exactly(`.*(role|group|authority|type|level|class|rank)`)
	canSignInColumns = about(`can(login|signin) (allow|enable)(login|signin) (login|signin)(allowed|enabled)`)
	roleWords        = withWord(`.*role .*group authority membership`)
	roleNameColumns  = exactly(`(role|group)?(name|title|slug|code)`)
	barredRoles      = exactly(`(role|group)?(banned|blocked|disabled|suspended|deactivated|inactive|locked)(users?)?`)
	signInRoles      = exactly(`(role|can)?(login|signin)`)

	attributeTables       = exactly(`.*(meta|metadata|attribute|property|preference|setting|option|claim|field)`)
	attributeNameColumns  = exactly(`(meta|attribute|config|setting|option|pref|property)?(key|name) claimtype`)
	attributeValueColumns = exactly(`(meta|attribute|config|setting|option|pref|property|claim)?value`)
)

// Tables that a reset leaves alone.
var (
	// Tables with one of these words record things, or hold the application's own data.
	recordTables = withWord(`(upload|import|export|checkout|payment|chat|game|push|invite|share)(session|token)?
		log history historical audit attempt event activity stat statistic analytic metric archive backup
		blacklist denylist blocklist revoked invitation shared webhook fcm apn notification subscription unsubscribe
		calendar feed rss card stripe usage balance transaction provider social integration connection connected
		external application client scope setting preference permission role policy config`)
	// So does one that says how each attempt went.
	outcomeColumns = about(`(login)?(success(ful)?|succeeded)`)
	contentWords   = withWord(`title body text notes? summary description message content price amount cost duration
		score rating topic subject room speaker capacity prompt model`)
	thirdPartyColumns = exactly(`provider(name|id|accountid|key)? loginprovider service`)

	keyTables = exactly(`.*api(access)?(key|token|secret) .*(app|application|device)password
		.*(ssh|gpg|deploy|access)key pat`)
	personalTokenTables = exactly(`(user|personal)*accesstoken`)
	// People name their API keys, and not their sessions.
	labelColumns = exactly(`name label title description`)

	besideFactorTables = withWord(`challenge session remember.* trust.* backup recovery scratch code`)
	switchedOnColumns  = about(`enabled confirmed verified active`)
)

// Tables of sessions, tokens and pending resets.
var (
	sessionTables = exactly(`(user|auth|login|web|http|active|app|account|browser|device|persistent|spring|admin)*\
		session(activation|token|id|store|key)? (user)?(auth|login|authentication)(token|ticket)
		persistentlogin`)
	tokenTables = exactly(`(user|auth|oauth2?|oidc|jwt|personal|provider|account)*(access|refresh|bearer)token
		(user)?(remember(me)?|autologin|persistent)(token|key|cookie)? oauth2?(access)?grant
		oauth2?(auth|authorization)code (jwt|oauth2?)token`)
	resetTables = exactly(`(user|account)?(PASSWORD(reset|recovery|reminder)|(reset|forgot|lost)PASSWORD|magiclink)\
		(token|request|code|key|link|hash)? (user)?(reset(token|request|key|link)|recovery(token|link)|PASSWORDtoken)`)
	// Any library's name may stand before these.
	unmistakableTables = exactly(`(user|auth|login)session authtoken remember(me)?(token)?
		(PASSWORDreset|resetPASSWORD)(token|request|code|key)?`)
	// The rows of such a table may be of several kinds.
	mixedTables = exactly(`(user|account|security|onetime|e?mail|action|auth)*(token|verification(token|code|request)?)
		(user|account)key`)
	recoveryCodeTables  = exactly(`(user|account)?recoverytoken`)
	mailedTables        = withWord(`e?mail verification onetime action time`)
	possibleTokenTables = withWord(`.*session .*token .*cookie login device`)

	sessionOrTokenWords = withWord(`.*session .*token`)
	tokenWords          = withWord(`.*token`)
	oauthTables         = withWord(`oauth2?`)
	pushTables          = withWord(`push`)
)

// Their columns.
var (
	secretColumns = exactly(`.*(token|secret|digest|hash|selector|series|nonce|cookie|jti).* (session)?key sid value
		code`)
	seriesColumns    = exactly(`series selector`)
	validatorColumns = exactly(`selector (hashed)?validator(hash)?`)
	rowStatusColumns = exactly(`status (is)?(active|valid)`)
	browserColumns   = exactly(`(last|client|remote)?ip(addr|address)? .*agent`)
	clientColumns    = exactly(`(client|application|app)(id)?`)
	sanctumColumns   = exactly(`abilities`)
	revokedColumns   = about(`revoked invalidated expired`)
	// Such a table has few columns with other words than these.
	tokenShapeWords = withWord(`is has id uuid uid u?sid user.* .*token.* secret hash.* digest key value code selector
		series nonce jti salt session.* cookie.* .*expir.* valid.* ttl until create.* update.* modified inserted issued
		rotated last.* used.* seen.* accessed active activity time.* date.* ts at on in to unix ms ip.* .*agent ua.*
		addr.* host device.* browser os platform client.* app.* origin.* location city country region data payload state
		sess content e?mail.* identifier target sent.* type kind purpose action context scopes? name revoked.* deleted.*
		invalid.* consumed confirmed completed remember.* auth.* oauth.* oidc.* mfa 2fa t?otp factor sudo impersonat.*
		parent family next prev.* version attempts? tries redirect.* uri challenge abilities owner resource provider
		method meta.* props roles? login logout status tenant org.* access refresh account member creation
		guest anonymous`)

	// A column of such a name tells kinds of rows apart.
	kindColumns = exactly(`(token|credential|auth|verification|identity|code|key)?\
		(type|kind|purpose|action|context|usage) provider(id|name|type)? method strategy medium scope category intent
		reason`)
	possibleKindColumns = exactly(`name identifier`)

	endedValues = exactly(`.*(session|autologin|remember|refresh|bearer|reset|forgot|lostpass|magic|login|signin).*
		(password)?recover(y|password)? access(token)? auth(entication)? web browser change(e?mail)?.*
		e?mail(change|update).*`)
	keptValues = exactly(`.*(api|personal|developer|feed|rss|atom|ical|caldav|calendar|confirm|verif|regist|activat|\
		invit|signup|onboard|unsubscribe|delet).*`)
	changingValues = exactly(`.*(reset|change).*`)
	// usualEndedValues are added to those seen, for kinds of which there is no row today.
	usualEndedValues = []string{
		"session", "remember_me", "refresh", "password_reset", "reset_password", "password-reset", "reset-password",
	}
)
