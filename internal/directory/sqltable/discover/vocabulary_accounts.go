package discover

// The vocabulary files are all that discovery knows of how applications name things. See [exactly] for the notation.

// Where the accounts are.
var (
	accountsTables = exactly(`.*(user|account|member|person|customer|client|admin|administrator|staff|employee|login|\
		identity|principal|operator|benutzer|usuario|utilisateur)(profile|entity|data)?`)
	copiedTables = withWord(`backup bak old copy tmp temp archived? history historical audit log version revision
		deleted import staging \d+`)
	credentialTables = exactly(`.*(password|credential|auth|authentication|identity|secret|passport|login)`)
	addressTables    = exactly(`.*(e?mail(address)?|threepid|identity|identifier|contact|profile|communicationchannel)`)
)

// How their passwords are kept.
var (
	hashColumns = exactly(`(user|account|login)?(hashed|hash|encrypted|crypted|crypt|salted|enc)?\
		(PASSWORD|pass|pw|passphrase|passwort|kennwort|senha|contrase[nñ]a|clave|motdepasse|mdp|wachtwoord|haslo)\
		(hash|digest|hashed|crypt|crypted|encrypted|enc|value|bcrypt|argon2?)?`)
	// A column of such a name holds hashes only in a table of accounts or of their credentials.
	possibleHashColumns = exactly(`.*(hash|digest|secret|credential|verifier|pass|pw).* value data`)
	notHashColumns      = exactly(`.*(token|reset|salt|algo|hint|old|previous|new|temp|otp|2fa|mfa|api|avatar|email).*`)

	saltColumns      = exactly(`.*(salt|nonce|seed).* iv hashkey PASSWORDkey`)
	algorithmColumns = exactly(`.*(algo|scheme|iteration|rounds|hasher|encoder|kdf|credentialdata).* (work)?factor cost
		(hash|PASSWORD)+(method|type|format|cost|function|encryption)`)
	hashVersionColumns = exactly(`(hash|PASSWORD)+(version|ver|legacy) legacy(hash|PASSWORD)+`)
)

// What people are called. In each list, the likeliest come first.
var (
	addressColumns = []pattern{
		exactly(`(delivery|primary|login|account)e?mail(address)?`),
		exactly(`(user|member)?e?mail(address|addr|adresse)? correo courriel`),
		exactly(`address .*e?mail(address)?`),
	}
	otherAddressColumns = exactly(`.*(unconfirmed|unverified|pending|new|old|previous|avatar|normali[sz]ed|canonical|\
		lower|paypal|billing|public|keep|hide|show|notify|reset|invite).*`)
	addressValueColumns = exactly(`value identifier path`)

	handleColumns = []pattern{
		exactly(`username (user)?login(name|id)? (user)?handle accountname`),
		exactly(`nick(name)? screenname name lowername identifier user(id)? uid`),
	}
	fullNameColumns  = []pattern{exactly(`fullname realname`), exactly(`(display)?name`)}
	firstNameColumns = exactly(`firstname givenname forename`)
	lastNameColumns  = exactly(`lastname familyname surname`)
	languageColumns  = exactly(`(default|preferred|interface)?(language|locale|lang)(key|code)?`)
	updatedColumns   = about(`(last)?(updated?|modified)`)
	primaryColumns   = about(`primary default main preferred current`)
)

// Flags and times that say whether an account may sign in.
var (
	allowingColumns = about(`active enabled activated can(login|signin) (allow|enable)(login|signin)
		(login|signin)(allowed|enabled|active) non(locked|expired) aktiv activo ativo actif`)
	confirmingColumns = about(`(e?mail|address)?(is)?(verified|confirmed|validated) e?mail(activated|valid)
		(verified|confirmed)e?mail approved (accepted|approved)application`)
	barringColumns = about(`ban(ned)? block(ed)? disabled deactivated inactive suspended (soft)?deleted? discarded
		archived removed trashed closed terminated frozen anonymi[sz]ed erased purged spam(mer)? merged del dtime
		(prohibit|disable|deny|no|block)(password)?(login|signin)(form)?
		(login|signin)(disabled|blocked|denied|prohibited) gesperrt bloqueado`)
	mergedColumns      = about(`merged(into|to|with)(user|account)?(id)?`)
	placeholderColumns = about(`bot robot system(user|account)? serviceaccount staged placeholder (mirror)?dummy`)

	bannedUntilColumns = about(`(ban|banned|suspended|suspension|blocked|disabled)UNTIL`)
	lockedUntilColumns = about(`(login)?(lock|locked|lockout|lockedout)UNTIL cannot(login|signin)UNTIL`)
	lockedColumns      = about(`(login)?(lock|locked|lockout|lockedout)`)
	expiringColumns    = about(`expires? expired expiry expiration (valid|active|access)(until|till|to)`)
	signedInColumns    = about(`(last|current|latest)(login|signin|signedin|loggedin)`)

	failureColumns = exactly(`(nb|num|numberof|user)?(failed|fail|invalid|bad|wrong|incorrect)\
		((login|signin|PASSWORD|auth|access)s?(attempts?|tries)?|attempts?|tries)(count|counter)?
		(login|signin|PASSWORD|auth)(attempts|tries)
		(login|signin|access|PASSWORD|auth)(failed|failures?|fails?)(count|counter|attempts)?`)

	// A column of such a name is worth a question, unless it is about one of the otherSubjects.
	alarmingNames = []pattern{
		withWord(`ban(ned)? blocked disabled? deactivat.* inactive suspen.* locked lockout deleted deletion prohibit.*
			forbid.* denied frozen quarantin.* terminat.* blacklist.* denylist.* barred revoked`),
		exactly(`.*(admin|staff|moderator|manager|registration|signup|login|signin|access)\
			(approved|verified|activated|active|enabled|allowed)(at)? (approved|verified|activated)by.*
			(can|allow|enable|has)(access|authenticate|account|password(login|auth)?)`),
	}
	otherSubjects = withWord(`notif.* newsletter marketing subscri.* digest reminder.* emails mails sms push alerts?
		mentions? theme sounds? animat.* keyboard.* avatar image picture tour tutorial online presence nsfw phone mobile
		invit.* silenc.* mute.* shadow.* comments? posts? posting chat messag.* upload.* quota trust level count num
		total filter.* (two|second)factor 2fa t?otp mfa tfa twofa factor passkeys? webauthn users words domains`)
	// A flag with one of these words, or about one of the otherSubjects, may set accounts apart and mean nothing.
	harmlessWords = withWord(`admin.* superuser super staff mod moderator owner manager editor root developer tester
		beta receive.* send.* opt.* show.* hide hidden display.* dark.* compact collapse.* expand.* confetti auto.*
		public private privacy visib.* discoverable indexable searchable listed list featured
		can allow.* enable use keep prefer.* wants? see.* onboard.* welcome.* intro.* dismiss.* completed? advanced
		terms tos consent.* agree.* accept.* gdpr premium pro paid vip trial.* plan billing donor supporter
		away idle busy available remote adult sensitive readonly reason by
		last latest current previous first created? updated? modified joined registered registration signup birth.*
		dob born sent confirmation activation synced? read viewed visit.* posted emailed start.* hired?`)
)

// Columns that sort accounts by a word or a number, and what their values mean.
var (
	statusColumns = about(`(workflow|aasm|auth|login|approval|moderation|activation|registration|lifecycle|access|\
		row|record)?(status|state)(id|code)? standing lifecycle stage estado statut`)
	allowedValues = exactly(`active activated enabled ok normal approved confirmed verified valid live good regular
		online offline away busy idle dnd available`)
	barredValues = exactly(`(is)?(in|de|un|not)(active|activated|verified|confirmed|approved) disabled suspended
		(soft)?deleted archived closed removed terminated rejected denied frozen spam(mer)? cancell?ed anonymi[sz]ed
		trashed draft invited pending.* awaiting.* .*(blocked|banned)`)
	activeValues  = exactly(`active activated enabled ok normal`)
	waitingValues = exactly(`locked(out)? .*reset.* .*PASSWORD.*`)
	// Beside these, a column called state is part of a postal address.
	postalColumns = exactly(`city zip(code)? postal(code)? postcode country(code)?`)

	typeColumns = about(`type kind role (type|kind)id (access|permission|privilege|auth)?level group(id)?
		userclass`)
	codeColumns     = about(`type kind`)
	freeTextColumns = withWord(`.*name slug title bio description location notes?`)
	robotValues     = withWord(`bot robot system anonymous service serviceaccount ghost placeholder deleted`)
	// Such an account may be a person's on behalf of a firm, or no person's at all.
	collectiveValues = withWord(`group organi[sz]ation org team application app api`)

	providerColumns = about(`(auth|authentication|login|signin|identity)\
		(provider|source|type|method|service|backend|module|system|mode|strategy)(id|key|name)?
		provider(key|name|type)? auth backend`)
	elsewhereColumns = about(`.*ldap.* sso(user|only)? saml(user|only)? federationlink external(auth|login)
		(auth|login)external`)
	enforcedSSOColumns = about(`(enforce|force|require)[ds]?(sso|saml) (sso|saml)(enforced|required|only)`)
	externalIDColumns  = exactly(`.*external.*id(entifier)? objectguid upn
		(ad|okta|azure(ad)?|entra|saml|sso)(object|user|name)?(gu|uu)?id`)

	localValues = exactly(`0 false local e?mail (e?mail)?PASSWORD default db database internal credentials? native
		builtin standard basic manual none self`)
	// Unlike a social sign-in, these take the place of a password.
	directoryValues = exactly(`.*(ldap|kerberos|activedirectory).* ad saml2? sso`)
	elsewhereValues = withWord(`.*(ldap|saml|oidc|openid|oauth|kerberos|activedirectory|shibboleth|keycloak|okta).*
		azure.* sso cas pam ad entra auth0 google github gitlab facebook apple microsoft office365 twitter discord
		external`)
)

// Secrets in an account's own row. A reset overwrites most of them, so no pattern here may fit other data.
var (
	secondFactorNames = []pattern{
		withWord(`t?otp hotp mfa tfa authenticators? yubi.* u2f fido2? passkeys? webauthn`),
		exactly(`.*(totp|2fa|twofa|secondfactor|multifactor|backupcode|scratch|securitykey|webauthn).* mfa.*
			(.*(account|user))?recovery(code|key).*`),
	}
	// The first that a table has says whether the second factor is on.
	factorOnColumns = []pattern{
		exactly(`.*(enabled|active|activated|enrolled|confirmed|verified|requiredforlogin)(at)? (is|has|use|enable).*`),
		exactly(`.*(scheme|method|secret|key|seed).*`),
	}

	resetTokenColumns = exactly(`(user)?(PASSWORD(reset|recovery?)|(reset|recover|forgot|forgotten|lost)(PASSWORD)?)\
		(token|key|code|hash|digest|secret|uuid|selector|string|link)+ token(reset|recovery)(PASSWORD)?
		(recovery|perishable|PASSWORD|magic(link|login)?|login|signin)token(hash|digest)?`)
	resetTimeColumns = about(`(PASSWORD)?(reset|recovery?|forgot|lost)(PASSWORD)?(token|key|code|email)?\
		(sent|created|requested|request|issued|generated|validuntil|UNTIL)? PASSWORDrequested`)
	// Some applications keep a pending reset in one of these.
	activationColumns        = exactly(`activation(token|key|code|hash)?`)
	confirmationTokenColumns = exactly(`confirmationtoken`)

	rememberColumns = about(`remember(me)?(token|digest|key|hash|code|selector|created)(expires)? persistencetoken
		autologin(token|key) cookietoken`)
	sessionColumns = exactly(`(current|hashed|active)*(session(token|key|id|hash)|refreshtoken|jwt(token)?)(hash)?s?
		tokens`)
	sessionLists = exactly(`(user|active)?(sessions|sessiontokens|refreshtokens)`)
	stampColumns = exactly(`(security|session|auth)stamp session(secret|salt|nonce) auth(key|salt) token(key|salt)
		(jwt|auth|session)token(key|salt|secret) jwt(secret|salt|id|key|nonce) jti fs(token)?uniquifier`)
	versionColumns    = exactly(`(refresh)?(token|session|jwt|auth|security)s?(version|epoch|generation|counter)`)
	validAfterColumns = about(`(token|session|jwt)s?(valid(after|from|since)|invalid(ated)?(before)?|revoked(before)?|\
		(valid)?notbefore) validator notbefore`)

	// These are only asked about.
	tokenColumns = exactly(`(auth|authentication|access|bearer|user|secret|security|onetime)?\
		(token|secret|stamp)(hash|digest)? .*session.* cookie
		.*(jwt|auth|login|signin|cookie|remember|refresh|security).*(token|key|secret|salt|stamp|hash|nonce)`)
	bareTokenColumns     = exactly(`token secret`)
	tokenExpiryColumns   = about(`(refresh|access|auth)?token(UNTIL|validuntil|sent|created)`)
	recoveryTokenColumns = exactly(`recoverytoken(hash|digest)?`)
	wrappedKeyColumns    = exactly(`(encrypted|protected|wrapped)(private|master|data|user|vault|symmetric)key
		(private|master|data|user|vault)key(encrypted|protected|wrapped)`)

	mustChangeColumns = about(`(must|force|forced|should|needs?|requires?|required)(to)?\
		((change|reset|update|new|set)PASSWORD|PASSWORD(change|reset|update)|reset).* changePASSWORD.*
		PASSWORD(change|reset|update)(required|forced|needed) (temporary|temp)PASSWORD
		PASSWORD(expired|temporary|istemporary)`)
	passwordExpiryColumns  = about(`PASSWORD(expired|UNTIL)`)
	passwordChangedColumns = about(`PASSWORD(last)?(changed?|updated?|modified|set) PASSWORD(date|time)
		lastPASSWORD(changed?|updated?|modified|reset|set)`)
)

// What tells the steps of a reset apart, for revoking a password.
var (
	// standingWords speak of a lock, a ban or a demand for a new password.
	standingWords = withWord(`(un)?lock(s|ed|outs?)? .*attempts? tries fail(s|ed|ures?)? throttl.* bans? banned must
		forced? required`)
	mailedSecretWords = withWord(`.*tokens? .*sessions? .*resets? recovery verifications? codes? links? otps?`)
	secretWords       = exactly(`.*(key|code|otp|PASSWORD|pass|pw)(md5|sha\d*|old|legacy|\d)?`)
)
