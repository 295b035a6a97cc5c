package discover

// This file is all that discovery knows of how applications name things.
// Each alternative is a regular expression for a name in lower case, without separators.

const (
	passwordWords = "(?:password|passwd|pass|pwd|pw|passphrase|passwort|kennwort|senha|contrase[nñ]a|clave|" +
		"motdepasse|mdp|wachtwoord|haslo)"
	untilWords = "(?:until|till|to|end|ends|expires?|expiry|expiration)"
)

// Where the accounts are.
var (
	accountsTables = exactly(`.*(user|account|member|person|customer|client|admin|administrator|staff|employee|login|` +
		`identity|principal|operator|benutzer|usuario|utilisateur)(profile|entity|data)?`)
	copiedTables = withWord(`backup bak old copy tmp temp archived? history historical audit log version revision
		deleted import staging \d+`)

	hashColumns = exactly(`(user|account|login)?(hashed|hash|encrypted|crypted|crypt|salted|enc)?` + passwordWords +
		`(hash|digest|hashed|crypt|crypted|encrypted|enc|value|bcrypt|argon2?)?`)
	// A column of such a name holds hashes only in a table of accounts or of their credentials.
	possibleHashColumns = exactly(`.*(hash|digest|secret|credential|verifier).* .*` + passwordWords + `.* value data`)
	notHashColumns      = exactly(`.*(token|reset|salt|algo|hint|old|previous|new|temp|otp|2fa|mfa|api|avatar|email).*`)
	credentialTables    = exactly(`.*(password|credential|auth|authentication|identity|secret|passport|login)`)
	saltColumns         = exactly(`.*(salt|nonce|seed).* iv hashkey ` + passwordWords + `key`)
	algorithmColumns    = exactly(`.*(algo|scheme|iteration|rounds|hasher|encoder|kdf|credentialdata).* (work)?factor cost
		(hash|` + passwordWords + `)+(method|type|format|cost|function|encryption)`)
	hashVersionColumns = exactly(`(hash|` + passwordWords + `)+(version|ver|legacy) legacy(hash|` + passwordWords + `)+`)

	// The likeliest come first.
	addressColumns = []pattern{
		exactly(`(delivery|primary|login|account)e?mail(address)?`),
		exactly(`(user|member)?e?mail(address|addr|adresse)? correo courriel`),
		exactly(`address .*e?mail(address)?`),
	}
	otherAddressColumns = exactly(`.*(unconfirmed|unverified|pending|new|old|previous|avatar|normali[sz]ed|canonical|` +
		`lower|paypal|billing|public|keep|hide|show|notify|reset|invite).*`)
	addressTables       = exactly(`.*(e?mail(address)?|threepid|identity|identifier|contact|profile|communicationchannel)`)
	addressValueColumns = exactly(`value identifier path`)
	handleColumns       = []pattern{
		exactly(`username (user)?login(name|id)? (user)?handle accountname`),
		exactly(`nick(name)? screenname name lowername identifier user(id)? uid`),
	}
	primaryColumns = about(`primary default main preferred current`)
	// A column of such a name tells kinds of rows apart.
	kindColumns = exactly(`(token|credential|auth|verification|identity|code|key)?(type|kind|purpose|action|context|usage)
		provider(id|name|type)? method strategy medium scope category intent reason`)

	fullNameColumns  = []pattern{exactly(`fullname realname`), exactly(`(display)?name`)}
	firstNameColumns = exactly(`firstname givenname forename`)
	lastNameColumns  = exactly(`lastname familyname surname`)
	languageColumns  = exactly(`(default|preferred|interface)?(language|locale|lang)(key|code)?`)
	updatedColumns   = about(`(last)?(updated?|modified)`)
)

// What an account's own columns say of its state.
var (
	allowingColumns = about(`active enabled activated can(login|signin) (allow|enable)(login|signin)
		(login|signin)(allowed|enabled|active) non(locked|expired) aktiv activo ativo actif`)
	confirmingColumns = about(`(e?mail|address)?(is)?(verified|confirmed|validated) e?mail(activated|valid)
		(verified|confirmed)e?mail approved (accepted|approved)application`)
	barringColumns = about(`ban(ned)? block(ed)? disabled deactivated inactive suspended (soft)?deleted? discarded archived
		removed trashed closed terminated frozen anonymi[sz]ed erased purged spam(mer)? merged retired
		(prohibit|disable|deny|no|block)(password)?(login|signin)(form)? (login|signin)(disabled|blocked|denied|prohibited)
		gesperrt bloqueado`)
	placeholderColumns = about(`bot robot system(user|account)? serviceaccount staged placeholder ghost (mirror)?dummy anonymous`)
	bannedUntilColumns = about(`(ban|banned|suspended|suspension|blocked|disabled)` + untilWords)
	lockedUntilColumns = about(`(login)?(lock|locked|lockout|lockedout)` + untilWords)
	lockedColumns      = about(`(login)?(lock|locked|lockout|lockedout)`)
	expiringColumns    = about(`expires? expired expiry expiration (valid|active|access)(until|till|to)`)
	failureColumns     = exactly(`(nb|num|numberof|user)?(failed|invalid|bad|wrong|incorrect)(login|signin|password|auth|access)?` +
		`s?(attempt|tries)?s?(count|counter)? (fail|failed)logincount (login|signin|access|password|auth)(attempts|tries)
		(login|signin|access|password|auth)(failed|failures?|fails?)(count|counter|attempts)?`)
	signedInColumns = about(`(last|current|latest)(login|signin|signedin|loggedin)`)

	statusColumns = about(`(workflow|aasm|auth|login|approval|moderation|activation|registration|lifecycle|access)?` +
		`(status|state)(id|code)? standing lifecycle stage estado statut`)
	typeColumns     = about(`type kind role (type|kind)id (access|permission|privilege|auth)?level group(id)? userclass`)
	codeColumns     = about("type kind")
	freeTextColumns = withWord(`.*name slug title bio description location notes?`)
	postalColumns   = exactly(`city zip(code)? postal(code)? postcode country(code)?`)

	providerColumns = about(`(auth|authentication|login|signin|identity)(provider|source|type|method|service|backend|module|` +
		`system|mode|strategy)(id|key|name)? provider(key|name|type)? auth backend`)
	elsewhereColumns = about(`.*ldap.* sso(user|only)? saml(user|only)? federationlink external(user|auth|login)?
		(auth|login)external`)
	externalIDColumns = exactly(`.*external.*id(entifier)?`)

	// A column of such a name is worth a question, unless it is about one of the otherSubjects.
	alarmingNames = []pattern{
		withWord(`ban(ned)? blocked disabled? deactivat.* inactive suspen.* locked lockout deleted deletion prohibit.*
			forbid.* denied frozen quarantin.* terminat.* blacklist.* denylist.* barred revoked`),
		exactly(`.*(admin|staff|moderator|manager|registration|signup|login|signin|access)` +
			`(approved|verified|activated|active|enabled|allowed)(at)? (approved|verified|activated)by.*
			(can|allow|enable|has)(access|authenticate|account|password(login|auth)?)`),
	}
	otherSubjects = withWord(`notif.* newsletter marketing subscri.* digest reminder.* emails mails sms push alerts?
		mentions? theme sounds? animat.* keyboard.* avatar image picture tour tutorial online presence nsfw phone mobile
		invit.* silenc.* mute.* shadow.* comments? posts? posting chat messag.* upload.* quota trust level count num total
		filter.* (two|second)factor 2fa t?otp mfa tfa twofa factor passkeys? webauthn users words domains`)
	// A flag with one of these words, or about one of the otherSubjects, may set accounts apart and mean nothing.
	harmlessWords = withWord(`admin.* superuser super staff mod moderator owner manager editor root developer tester beta
		receive.* send.* opt.* show.* hide hidden display.* dark.* compact collapse.* expand.* confetti auto.*
		public private privacy visib.* discoverable indexable searchable listed list featured
		can allow.* enable use keep prefer.* wants? see.* onboard.* welcome.* intro.* dismiss.* completed? advanced
		terms tos consent.* agree.* accept.* gdpr premium pro paid vip trial.* plan billing donor supporter
		away idle busy available remote adult sensitive readonly reason by
		last latest current previous first created? updated? modified joined registered registration signup birth.* dob born
		sent confirmation activation synced? read viewed visit.* posted emailed start.* hired?`)

	attributeTables       = exactly(`.*(meta|metadata|attribute|property|preference|setting|option|claim|field)`)
	attributeNameColumns  = exactly(`(meta|attribute|config|setting|option|pref|property)?(key|name) claimtype`)
	attributeValueColumns = exactly(`(meta|attribute|config|setting|option|pref|property|claim)?value`)
)

// What the values of a status, a type and a provider mean.
var (
	allowedValues = exactly(`active activated enabled ok normal approved confirmed verified valid live good regular
		online offline away busy idle dnd available`)
	barredValues = exactly(`(is)?(in|de|un|not)(active|activated|verified|confirmed|approved) disabled banned
		suspended (soft)?deleted archived blocked closed removed terminated rejected denied frozen spam(mer)? cancell?ed
		anonymi[sz]ed trashed draft invited pending.* awaiting.* .*(blocked|banned)`)
	notPersonValues = exactly(`.*(group|organi[sz]ation|org|team|bot|robot|system|anonymous|service|serviceaccount|ghost|` +
		`placeholder|application|app|api|deleted)(user|account)? group.*`)
	localValues = exactly(`0 false local e?mail ` + passwordWords + ` e?mail` + passwordWords + ` default db database
		internal credentials? native builtin standard basic manual none self`)
	elsewhereValues = withWord(`.*(ldap|saml|oidc|openid|oauth|kerberos|activedirectory|shibboleth|keycloak|okta|azure).*
		sso cas pam ad entra auth0 google github gitlab facebook apple microsoft office365 twitter discord external`)
)

// What an account's own columns hold of its secrets.
var (
	secondFactorNames = []pattern{
		withWord(`t?otp hotp mfa tfa authenticators? yubi.* u2f fido2? passkeys? webauthn`),
		exactly(`.*(totp|2fa|twofa|secondfactor|multifactor|backupcode|recoverycode|scratch|securitykey|webauthn).* mfa.*`),
	}
	// The first that a table has says whether the second factor is on.
	factorOnColumns = []pattern{
		exactly(`.*(enabled|active|activated|enrolled|confirmed|verified|requiredforlogin)(at)? (is|has|use|enable).*`),
		exactly(`.*(scheme|method|secret|key|seed).*`),
	}

	resetTokenColumns = exactly(`(user)?(` + passwordWords + `)?(reset|recovery?|forgot|forgotten|lost|perishable)(` +
		passwordWords + `)?(token|key|code|hash|digest|secret|uuid|selector|string|link)+ token(reset|recovery)(` +
		passwordWords + `)? (magic(link|login)?|login|signin)(token|code)(hash|digest)? ` + passwordWords + `token`)
	resetTimeColumns = about(`(` + passwordWords + `)?(reset|recovery?|forgot|lost)(` + passwordWords + `)?(token|key|code|email)?` +
		`(sent|created|requested|request|issued|generated|validuntil|` + untilWords + `)? ` + passwordWords + `requested`)
	rememberColumns = about(`remember(me)?(token|digest|key|hash|code|selector|created)(expires)? persistencetoken
		autologin(token|key) cookietoken`)
	sessionColumns = exactly(`(current|hashed|active)*(session(token|key|id|hash)|refreshtoken|jwt(token)?)(hash)?s? sid tokens`)
	stampColumns   = exactly(`(security|session|auth)stamp session(secret|salt|nonce) auth(key|salt)
		(jwt|auth|session)?token(key|salt|secret) jwt(secret|salt|id|key|nonce) jti fs(token)?uniquifier`)
	versionColumns    = exactly(`(refresh)?(token|session|jwt|auth|security)s?(version|epoch|generation|counter)`)
	validAfterColumns = about(`(token|session|jwt)s?(valid(after|from|since)|invalid(ated)?(before)?|revoked(before)?|notbefore)
		validator notbefore`)
	tokenColumns = exactly(`(auth|authentication|access|bearer|user|secret|security|onetime)?(token|secret|stamp)(hash|digest)?
		.*session.* .*(jwt|auth|login|signin|cookie|remember|refresh|security).*(token|key|secret|salt|stamp|hash|nonce)`)
	activationColumns        = exactly(`activation(token|key|code|hash)?`)
	seriesColumns            = exactly(`series selector`)
	confirmationTokenColumns = exactly("confirmationtoken")
	bareTokenColumns         = exactly("token secret")
	tokenExpiryColumns       = about(`token(` + untilWords + `|validuntil|sent|created)`)

	mustChangeColumns = about(`(must|force|forced|should|needs?|requires?|required)(to)?((change|reset|update|new|set)` +
		passwordWords + `|` + passwordWords + `(change|reset|update)|reset).* ` + passwordWords +
		`(change|reset|update)(required|forced|needed) change` + passwordWords + `.* (temporary|temp)` + passwordWords + ` ` +
		passwordWords + `(expired|temporary|istemporary)`)
	passwordExpiryColumns  = about(passwordWords + `(expired|` + untilWords + `)`)
	passwordChangedColumns = about(passwordWords + `(last)?(changed?|updated?|modified|set) ` + passwordWords + `(date|time)
		last` + passwordWords + `(changed?|updated?|modified|reset|set) lastreset`)
)

// What the tables around the accounts hold.
var (
	// An account can be barred by the state of such a table's row.
	organizationTables = exactly(`.*(organi[sz]ation|org|realm|tenant|company|workspace|account)`)
	personTables       = exactly(`.*(person|profile|actor|entity|principal|account|employee|customer|member|contact|user|status|` +
		`state|security|access|detail|info|flag)`)
	banTables = exactly(`(user|account|member)?(ban|suspension|blacklist|deactivation)(list)?
		(banned|suspended|disabled|deactivated|deleted|erased)(user|account|member)`)
	possibleBanTables = withWord(`ban banned suspension suspended lockout sanction`)

	roleTables      = exactly(`.*(role|group|authority)`)
	roleWords       = withWord(`.*role .*group authority membership`)
	roleNameColumns = exactly(`(role|group)?(name|title|slug|code)`)
	barredRoles     = exactly(`(role|group)?(banned|blocked|disabled|suspended|deactivated|inactive|locked)(user|member)?s?`)
	signInRoles     = exactly(`(role|can)?(login|signin)`)

	ownerColumns       = exactly(`uid (resource)?owner(id)? subject(id)? principal(id)?`)
	actorColumns       = withWord(`by created creator updated modified impersonat.* inviter admin moderator actor author sender approver`)
	addressLinkColumns = exactly(`(user)?e?mail(address)? identifier target`)
	handleLinkColumns  = exactly(`user(name)? login principalname`)

	// Tables with one of these words record things, or hold the application's own data.
	recordTables = withWord(`(upload|import|export|checkout|payment|chat|game|push|invite|share)(session|token)
		log history historical audit attempt event activity stat statistic analytic metric archive
		backup blacklist denylist blocklist revoked invite invitation share shared webhook push fcm apn notification
		subscription unsubscribe calendar feed rss upload import export checkout payment card stripe chat game usage
		balance transaction provider social integration connection connected external application client scope
		setting preference permission role policy config`)
	keyTables = exactly(`.*api(access)?(key|token|secret) .*(app|application|device)password .*(ssh|gpg|deploy|access)key`)

	sessionTables = exactly(`(user|auth|login|web|http|active|app|account|browser|device|persistent|spring|admin)*` +
		`session(activation|token|id|store|key)? (user)?(auth|login|authentication)token persistentlogin`)
	tokenTables = exactly(`(user|auth|oauth2?|oidc|jwt|personal|provider|account)*(access|refresh|bearer)token
		(user)?(remember(me)?|autologin|persistent)(token|key|cookie)? oauth2?(access)?grant
		oauth2?(auth|authorization)code (jwt|oauth2?)token`)
	resetTables = exactly(`(user|account)?(` + passwordWords + `(reset|recovery|reminder)|(reset|forgot|lost)` + passwordWords +
		`|magiclink)(token|request|code|key|link|hash)? (user)?(reset|recovery)(token|request|key|link) ` +
		`(user)?` + passwordWords + `token (user)?reminder`)
	unmistakableTables = exactly(`(user|auth|login)session authtoken remember(me)?(token)? ` + passwordWords +
		`reset(token|request|code|key)? reset` + passwordWords + `(token|request|code|key)?`)
	// The rows of such a table may be of several kinds.
	mixedTables = exactly(`(user|account|security|onetime|e?mail|action|auth)*(token|verification(token|code|request)?)
		(user|account)key`)
	mailedTables        = withWord(`e?mail verification onetime action time`)
	possibleTokenTables = withWord(`.*session .*token .*cookie login device`)

	secretColumns = exactly(`.*(token|secret|digest|hash|selector|series|nonce|cookie|jti).* (session)?(key|id) sid value code`)
	// A table of sessions or tokens has few other columns than these.
	tokenShapeWords = withWord(`id uuid uid u?sid user.* .*token.* secret hash.* digest key value code selector series nonce
		jti salt session.* cookie.* .*expir.* valid.* ttl until created?.* updated?.* modified inserted issued rotated last.*
		used.* seen.* accessed active activity time.* date.* ts at ip.* .*agent ua addr.* host device.* browser os platform
		client.* app.* origin.* location city country region data payload state sess content e?mail.* identifier target sent.*
		type kind purpose action context scopes? name revoked.* deleted.* invalid.* consumed confirmed completed remember.*
		auth.* oauth.* oidc.* mfa 2fa t?otp factor sudo impersonat.* parent family next prev.* version attempts? tries
		redirect.* challenge abilities owner resource provider method meta.* props roles? login logout status tenant org.*`)
	contentWords = withWord(`title body text notes? summary description message content price amount cost duration score
		rating topic subject room speaker capacity prompt model`)
	// People name their API keys, and not their sessions.
	labelColumns      = exactly(`name label title description`)
	thirdPartyColumns = exactly(`provider(name|id|accountid|key)? loginprovider service`)
	revokedColumns    = about(`revoked invalidated expired`)
	clientColumns     = exactly(`(client|application|app)(id)?`)
	sessionData       = exactly(`(session)?(data|payload|content|value|json) sess(ion)?`)
	accountKeys       = exactly(`(auth|current)?(user|account|member)(id|uuid)? uid id`)

	pushTables          = withWord("push")
	possibleKindColumns = exactly("name identifier")
	besideFactorTables  = withWord(`challenge session remember.* trust.* backup recovery scratch code`)
	switchedOnColumns   = about(`enabled confirmed verified active`)
	endColumns          = about(`(ban|banned)?` + untilWords)
	liftedColumns       = about(`lifted revoked deleted removed unbanned cancell?ed`)
	accountIDColumns    = exactly(`(user|account|member)(id|uuid)`)
	sessionOrTokenWords = withWord(`.*session .*token`)
	oauthTables         = withWord("oauth2?")
	personalTokenTables = exactly("(user|personal)*accesstoken")
	sanctumColumns      = exactly("abilities")
	tokenWords          = withWord(".*token")
	browserColumns      = exactly(`(client|remote)?ip(addr|address)? .*agent`)
	banKindColumns      = exactly(`(ban)?(type|kind|scope|level)`)

	endedValues = exactly(`.*(session|autologin|remember|refresh|bearer|reset|forgot|lostpass|magic|login|signin).*
		(password)?recover(y|password)? access(token)? auth(entication)? web browser change(e?mail)?.* e?mail(change|update).*`)
	keptValues = exactly(`.*(api|personal|feed|rss|atom|ical|caldav|calendar|confirm|verif|regist|activat|invit|signup|onboard|` +
		`unsubscribe|delet).*`)
	changingValues = exactly(`.*(reset|change).*`)
	// usualEndedValues are added to those seen, for kinds of which there is no row today.
	usualEndedValues = []string{
		"session", "remember_me", "refresh", "password_reset", "reset_password", "password-reset", "reset-password",
	}
)
