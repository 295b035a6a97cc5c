openapi: 3.0.3
info:
  title: Account recovery API
  version: '1'
  description: >-
    Paths are relative to a site's URL; the request's host picks the site. Bodies are JSON of up to 64 KiB.
    Fields and error codes are only ever added. A route of a way that the site has not turned on gives 404 NOT_ENABLED.
  license: {name: Apache-2.0}
tags:
  - {name: auth, description: For the people who use a site}
  - {name: reports, description: For mail and SMS providers}
  - name: admin
    description: >-
      For staff and API tokens; on the base URL only. x-role is the least role that may call a route.
      A change with an unknown field or query parameter is refused.
paths:
  /api/auth/forgot-password:
    post:
      operationId: forgotPassword
      tags: [auth]
      summary: Ask for a reset
      description: >-
        The answer is alike whether or not the account exists, and comes once the request is on disk.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ForgotPasswordRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Sent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/resend-code:
    post:
      operationId: resendCode
      tags: [auth]
      summary: Send the same link and code again
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ResendCodeRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Sent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/reset-password:
    post:
      operationId: resetPassword
      tags: [auth]
      summary: Set a password with a link token, or with a code
      description: >-
        Only a stored password spends the secret. No session is opened.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ResetPasswordRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Updated'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/request-reset:
    post:
      operationId: requestReset
      tags: [auth]
      summary: Ask for a reset mail that holds a link only
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/IdentifierRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Message'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/verify-reset/{token}:
    get:
      operationId: verifyReset
      tags: [auth]
      summary: Check a reset or invitation token without spending it
      parameters:
        - {name: token, in: path, required: true, schema: {type: string}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/TokenCheck'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/confirm-reset:
    post:
      operationId: confirmReset
      tags: [auth]
      summary: Set a password with a link token
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ResetPasswordRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Updated'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/cancel-reset:
    post:
      operationId: cancelReset
      tags: [auth]
      summary: Cancel the request that a reset mail came from
      description: >-
        The token is the `request` parameter of the mail's cancel link.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TokenRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/not-me:
    post:
      operationId: notMe
      tags: [auth]
      summary: Disown a change of password
      description: >-
        The token is from the notice's "This wasn't me" link.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TokenRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Disowned'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/password-policy:
    get:
      operationId: getPasswordPolicy
      tags: [auth]
      summary: Get the rules for a checklist
      description: >-
        With a session, the rules are that account's.
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/PasswordPolicy'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/login:
    post:
      operationId: login
      tags: [auth]
      summary: Sign in with a password or a temporary password
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/LoginRequest'}}}
      responses:
        '200':
          description: Done
          headers:
            Set-Cookie: {schema: {type: string}}
          content: {application/json: {schema: {$ref: '#/components/schemas/SignedIn'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/session:
    get:
      operationId: getSession
      tags: [auth]
      summary: Get the signed-in account
      description: >-
        Also for a proxy's forward auth: 401 without a session, 403 while a password change is owed. Header values are
        percent-encoded where they are not ASCII.
      security: [{session: []}]
      responses:
        '200':
          description: Done
          headers:
            X-Auth-Id: {schema: {type: string}}
            X-Auth-External-Id: {schema: {type: string}}
            X-Auth-Email: {schema: {type: string}}
            X-Auth-Role: {schema: {type: string}}
            X-Auth-Site: {schema: {type: string}}
          content: {application/json: {schema: {$ref: '#/components/schemas/CurrentSession'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/change-password:
    post:
      operationId: changePassword
      tags: [auth]
      summary: Change the password
      description: >-
        Ends every session, and gives this browser a new one. A forced change needs no `currentPassword`.
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ChangePasswordRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/logout:
    post:
      operationId: logout
      tags: [auth]
      summary: Sign out
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/sessions:
    get:
      operationId: listSessions
      tags: [auth]
      summary: List the account's sessions
      security: [{session: []}]
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/SessionList'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/sessions/{id}:
    delete:
      operationId: endSession
      tags: [auth]
      summary: End one session
      security: [{session: []}]
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/hand-over:
    post:
      operationId: handOver
      tags: [auth]
      summary: Get a one-time address that signs the account in at another of its sites
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/HandOverRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/HandOver'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/magic-link:
    post:
      operationId: requestMagicLink
      tags: [auth]
      summary: Ask for a sign-in link
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/IdentifierRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Sent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/magic-link/confirm:
    post:
      operationId: confirmMagicLink
      tags: [auth]
      summary: Sign in with a link token
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TokenRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/SignedIn'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/phone:
    post:
      operationId: addPhone
      tags: [auth]
      summary: Text a code to a new number
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/AddPhoneRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/PhoneCodeSent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/phone/verify:
    post:
      operationId: verifyPhone
      tags: [auth]
      summary: Confirm the new number
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/VerifyPhoneRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/phone/remove:
    post:
      operationId: removePhone
      tags: [auth]
      summary: Remove the number
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ConfirmRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/recovery-codes:
    get:
      operationId: countRecoveryCodes
      tags: [auth]
      summary: Count the unused recovery codes
      security: [{session: []}]
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/RecoveryCodeCount'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: makeRecoveryCodes
      tags: [auth]
      summary: Replace the recovery codes, and show the new ones once
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ConfirmRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/RecoveryCodes'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/recovery-codes/remove:
    post:
      operationId: removeRecoveryCodes
      tags: [auth]
      summary: Remove the recovery codes
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ConfirmRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/recover:
    post:
      operationId: recover
      tags: [auth]
      summary: Set a password with a recovery code
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/RecoverRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Updated'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/passkeys:
    get:
      operationId: listPasskeys
      tags: [auth]
      summary: List the account's passkeys
      security: [{session: []}]
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/PasskeyList'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: addPasskey
      tags: [auth]
      summary: Finish adding a passkey
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/PasskeyAnswer'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Passkey'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/passkeys/options:
    post:
      operationId: beginAddingPasskey
      tags: [auth]
      summary: Begin adding a passkey
      security: [{session: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ConfirmRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Ceremony'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/passkeys/{id}/rename:
    post:
      operationId: renamePasskey
      tags: [auth]
      summary: Rename a passkey
      security: [{session: []}]
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/RenameRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/passkeys/{id}/remove:
    post:
      operationId: removePasskey
      tags: [auth]
      summary: Remove a passkey
      security: [{session: []}]
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ConfirmRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/passkey/options:
    post:
      operationId: beginUsingPasskey
      tags: [auth]
      summary: Begin signing in or resetting with a passkey
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Ceremony'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/passkey/login:
    post:
      operationId: loginWithPasskey
      tags: [auth]
      summary: Sign in with a passkey
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/PasskeyAnswer'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/SignedIn'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/auth/passkey/reset:
    post:
      operationId: resetWithPasskey
      tags: [auth]
      summary: Exchange a passkey for a token that reset-password takes
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/PasskeyAnswer'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ResetToken'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/reports/{sender}:
    post:
      operationId: takeReports
      tags: [reports]
      summary: Take a provider's delivery reports
      description: The body and its signature are the provider's own.
      parameters:
        - {name: sender, in: path, required: true, description: 'resend, sendgrid, ses or twilio',
            schema: {type: string}}
      responses:
        '204': {description: Taken}
        default: {$ref: '#/components/responses/Refused'}
  /api/openapi.json:
    get:
      operationId: getDescription
      summary: Get this file
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {type: object}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts:
    get:
      operationId: listAccounts
      tags: [admin]
      summary: Search for accounts
      description: >-
        `q` is the start of an address, or a handle. An outside directory's own list is searched, if it has one.
        A page may be short before the last, so follow `next` until it is absent.
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/site'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/AccountList'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: createAccount
      tags: [admin]
      summary: Make an account
      description: >-
        If an outside directory already has the address, that account is added to the organization and gets the role.
        With only Clerk's publishable key, this records the address and its role, and makes nothing in Clerk.
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/NewAccount'}}}
      responses:
        '201':
          description: Made
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/import:
    post:
      operationId: importAccounts
      tags: [admin]
      summary: Import a CSV or JSON Lines file
      description: >-
        The body is the file itself, of up to 4 GiB. An account that exists is never changed.
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/site'
        - $ref: '#/components/parameters/dryRun'
        - $ref: '#/components/parameters/invite'
        - $ref: '#/components/parameters/encoding'
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ImportResult'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/export:
    get:
      operationId: exportAccounts
      tags: [admin]
      summary: Export a site's accounts, without their hashes
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/site'
      responses:
        '200':
          description: Done
          content: {text/csv: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/erase:
    post:
      operationId: eraseAddress
      tags: [admin]
      summary: Erase all that an organization keeps about an address
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/EraseRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Erased'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/{id}:
    get:
      operationId: getAccount
      tags: [admin]
      summary: Get an account
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        default: {$ref: '#/components/responses/Refused'}
    patch:
      operationId: updateAccount
      tags: [admin]
      summary: Change an account
      description: >-
        A new address is told to the old one. It, or a deactivation, ends the account's links, codes and sessions.
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/AccountChange'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        default: {$ref: '#/components/responses/Refused'}
    delete:
      operationId: eraseAccount
      tags: [admin]
      summary: Erase an account and its events
      description: >-
        An outside directory's own record stays.
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/{id}/send-reset:
    post:
      operationId: sendReset
      tags: [admin]
      summary: Mail a reset to an account
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/SiteRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ResetSent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/{id}/resend-invite:
    post:
      operationId: resendInvite
      tags: [admin]
      summary: Mail a new link and temporary password; the old ones die
      description: >-
        Only an admin can invite an account that was never invited, or whose invitation was revoked.
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/SiteRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/InviteSent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/{id}/revoke-invite:
    post:
      operationId: revokeInvite
      tags: [admin]
      summary: Withdraw an invitation
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/accounts/{id}/temporary-password:
    post:
      operationId: issueTemporaryPassword
      tags: [admin]
      summary: Get a temporary password to read out, this once
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TemporaryPasswordRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/TemporaryPassword'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/invitations:
    get:
      operationId: listInvitations
      tags: [admin]
      summary: List invited accounts, newest first
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/site'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/AccountList'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/hq/franchises:
    post:
      operationId: createFranchise
      tags: [admin]
      summary: Make an organization, its site, its owner and the invitation, together or not at all
      description: >-
        The organization shares the installation's outside directory if accounts can be made there. An address that
        already has an account is linked, and keeps its password.
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/NewFranchise'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/FranchiseOpened'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations:
    get:
      operationId: listLocations
      tags: [admin]
      summary: List sites by slug
      description: >-
        `q` is the start of a slug or name. Give it or `organizationId`.
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/q'
        - $ref: '#/components/parameters/organizationId'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/LocationList'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: createLocation
      tags: [admin]
      summary: Make a site
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/NewLocation'}}}
      responses:
        '201':
          description: Made
          content: {application/json: {schema: {$ref: '#/components/schemas/Location'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}:
    get:
      operationId: getLocation
      tags: [admin]
      summary: Get a site by id or slug
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Location'}}}
        default: {$ref: '#/components/responses/Refused'}
    patch:
      operationId: updateLocation
      tags: [admin]
      summary: Change a site
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/LocationChange'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Location'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}/owners:
    get:
      operationId: listOwners
      tags: [admin]
      summary: List the organization's active owners
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/OwnerList'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}/send-owner-reset:
    post:
      operationId: sendOwnerReset
      tags: [admin]
      summary: Mail a reset to one of the owners
      description: >-
        502 when the directory fails.
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/OwnerResetRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ResetSent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}/logo:
    put:
      operationId: setLogo
      tags: [admin]
      summary: Replace the logo
      description: >-
        The body is a PNG, JPEG, GIF, WebP or SVG picture of up to 512 KiB.
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Location'}}}
        default: {$ref: '#/components/responses/Refused'}
    delete:
      operationId: removeLogo
      tags: [admin]
      summary: Inherit the logo again
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Location'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}/senders:
    get:
      operationId: getSenders
      tags: [admin]
      summary: Get the site's own senders, with secrets masked
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Senders'}}}
        default: {$ref: '#/components/responses/Refused'}
    put:
      operationId: setSenders
      tags: [admin]
      summary: Replace the site's own senders
      description: >-
        A secret sent back as its mask is kept while its server stays the same. An empty object inherits again.
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Senders'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Senders'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}/preview:
    post:
      operationId: previewMail
      tags: [admin]
      summary: Write one of the site's mails with invented values
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/PreviewRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/MailPreview'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}/test-mail:
    post:
      operationId: sendTestMail
      tags: [admin]
      summary: Send such a mail now
      description: >-
        502 says what each sender answered.
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TestMailRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/TestMailSent'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/locations/{id}/check-directory:
    post:
      operationId: checkDirectory
      tags: [admin]
      summary: Have the directory examine its set-up; every account stays as it was
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/DirectoryProof'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/DirectoryReport'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/organizations:
    get:
      operationId: listOrganizations
      tags: [admin]
      summary: List organizations
      description: >-
        An organization is made with its first site.
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/OrganizationList'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/organizations/{id}:
    get:
      operationId: getOrganization
      tags: [admin]
      summary: Get an organization
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Organization'}}}
        default: {$ref: '#/components/responses/Refused'}
    patch:
      operationId: updateOrganization
      tags: [admin]
      summary: Change an organization
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/OrganizationChange'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Organization'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/force-reset:
    get:
      operationId: listForceResets
      tags: [admin]
      summary: List forced resets, newest first
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ForceResetList'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: forceReset
      tags: [admin]
      summary: End sessions and demand new passwords
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ForceResetRequest'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ForceResetJob'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/force-reset/{id}:
    get:
      operationId: getForceReset
      tags: [admin]
      summary: Get a forced reset's progress
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ForceResetJob'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/force-reset/{id}/accounts:
    get:
      operationId: listForceResetAccounts
      tags: [admin]
      summary: List the accounts that a forced reset did not reset, each with the reason
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
        - {name: outcome, in: query, schema: {type: string}, description: "failed, which is the default, or skipped"}
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/ForceResetAccountList'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/staff:
    get:
      operationId: listStaff
      tags: [admin]
      summary: List the staff
      description: >-
        An admin changes, resets and erases them through the routes for accounts.
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/AccountList'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: addStaff
      tags: [admin]
      summary: Add a member of staff
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/NewStaff'}}}
      responses:
        '201':
          description: Made
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/tokens:
    get:
      operationId: listTokens
      tags: [admin]
      summary: List API tokens
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/APITokenList'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: createToken
      tags: [admin]
      summary: Make an API token, and show it this once
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/NewAPIToken'}}}
      responses:
        '201':
          description: Made
          content: {application/json: {schema: {$ref: '#/components/schemas/APIToken'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/tokens/{id}:
    delete:
      operationId: revokeToken
      tags: [admin]
      summary: Revoke an API token
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/webhooks:
    get:
      operationId: listWebhooks
      tags: [admin]
      summary: List webhooks
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/WebhookList'}}}
        default: {$ref: '#/components/responses/Refused'}
    post:
      operationId: createWebhook
      tags: [admin]
      summary: Make a webhook, and show its signing secret this once
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/NewWebhook'}}}
      responses:
        '201':
          description: Made
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/webhooks/{id}:
    delete:
      operationId: deleteWebhook
      tags: [admin]
      summary: Delete a webhook
      x-role: admin
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/id'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Success'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/audit:
    get:
      operationId: listEvents
      tags: [admin]
      summary: List audit events, newest first
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/address'
        - $ref: '#/components/parameters/site'
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/outcome'
        - $ref: '#/components/parameters/actor'
        - $ref: '#/components/parameters/since'
        - $ref: '#/components/parameters/until'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/EventList'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/audit/export:
    get:
      operationId: exportEvents
      tags: [admin]
      summary: Export audit events
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/address'
        - $ref: '#/components/parameters/site'
        - $ref: '#/components/parameters/type'
        - $ref: '#/components/parameters/outcome'
        - $ref: '#/components/parameters/actor'
        - $ref: '#/components/parameters/since'
        - $ref: '#/components/parameters/until'
      responses:
        '200':
          description: Done
          content: {text/csv: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/timeline:
    get:
      operationId: getTimeline
      tags: [admin]
      summary: List all that happened to one address or handle, newest first
      description: >-
        `address` is needed, and need not have an account.
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/address'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/limit'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/EventList'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/overview:
    get:
      operationId: getOverview
      tags: [admin]
      summary: Get the figures of the latest days
      x-role: support
      security: [{token: []}, {staff: []}]
      parameters:
        - $ref: '#/components/parameters/site'
        - $ref: '#/components/parameters/days'
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Overview'}}}
        default: {$ref: '#/components/responses/Refused'}
  /api/admin/settings:
    get:
      operationId: getSettings
      tags: [admin]
      summary: Get the installation's settings
      x-role: support
      security: [{token: []}, {staff: []}]
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Settings'}}}
        default: {$ref: '#/components/responses/Refused'}
    patch:
      operationId: updateSettings
      tags: [admin]
      summary: Change the installation's settings
      x-role: admin
      security: [{token: []}, {staff: []}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/SettingsChange'}}}
      responses:
        '200':
          description: Done
          content: {application/json: {schema: {$ref: '#/components/schemas/Settings'}}}
        default: {$ref: '#/components/responses/Refused'}
components:
  securitySchemes:
    session: {type: apiKey, in: cookie, name: sid-default,
      description: 'Named sid-{slug}, with the prefix __Host- over https'}
    staff: {type: apiKey, in: cookie, name: sid-console,
      description: 'A session of the console, with the prefix __Host- over https'}
    token: {type: http, scheme: bearer, description: An API token}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    cursor: {name: cursor, in: query, description: "The previous page's next", schema: {type: string}}
    limit: {name: limit, in: query, description: "50 by default, and at most 200", schema: {type: integer}}
    q: {name: q, in: query, description: "What to search for", schema: {type: string}}
    site: {name: site, in: query, description: "A site's id or slug", schema: {type: string}}
    organizationId: {name: organizationId, in: query, description: "One organization's only", schema: {type: string}}
    dryRun: {name: dryRun, in: query, description: "Give the same result and change nothing", schema: {type: boolean}}
    invite: {name: invite, in: query, description: "Invite the accounts that have no password", schema: {type: boolean}}
    encoding: {name: encoding, in: query, description: "Such as windows-1250; by default it is detected",
      schema: {type: string}}
    address: {name: address, in: query, description: "A whole address or handle", schema: {type: string}}
    type: {name: type, in: query, description: "Such as reset.completed", schema: {type: string}}
    outcome: {name: outcome, in: query, description: "Such as ok or no_account", schema: {type: string}}
    actor: {name: actor, in: query, description: "staff:{address}, token:{name} or cli", schema: {type: string}}
    since: {name: since, in: query, description: "Inclusive", schema: {type: string, format: date-time}}
    until: {name: until, in: query, description: "Exclusive", schema: {type: string, format: date-time}}
    days: {name: days, in: query, description: "From 1 to 90; 30 by default", schema: {type: integer}}
  responses:
    Refused:
      description: A refusal. With 429 and 503 comes Retry-After.
      headers:
        Retry-After: {schema: {type: integer}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
  schemas:
    Error:
      type: object
      required: [error, message]
      properties:
        error: {type: string, description: "A stable code, such as INVALID_TOKEN"}
        message: {type: string, description: "A sentence for the person"}
        field: {type: string}
        hint: {type: string, description: "Advice to show beside the message"}
    Success:
      type: object
      required: [success]
      properties:
        success: {type: boolean}
    Updated:
      type: object
      required: [success, message]
      properties:
        success: {type: boolean}
        message: {type: string}
    Message:
      type: object
      required: [message]
      properties:
        message: {type: string}
    IdentifierRequest:
      type: object
      properties:
        identifier: {type: string, description: "An address or a handle"}
        email: {type: string, description: "An address, in place of identifier"}
    ForgotPasswordRequest:
      type: object
      properties:
        identifier: {type: string, description: "An address or a handle"}
        email: {type: string, description: "An address, in place of identifier"}
        channel: {type: string, description: "email (the default) or sms"}
    ResendCodeRequest:
      type: object
      properties:
        signInId: {type: string}
    Sent:
      type: object
      required: [sent, emailHint, expiresIn, signInId]
      properties:
        sent: {type: boolean}
        emailHint: {type: string, description: "What was typed, masked; ****@**** for a handle"}
        expiresIn: {type: integer, description: "Minutes that the link lasts, or the code where there is no link"}
        signInId: {type: string, description: "The request's public id; no secret"}
    ResetPasswordRequest:
      type: object
      properties:
        token: {type: string}
        signInId: {type: string}
        code: {type: string, description: "Always a string, to keep leading zeros"}
        secondFactorCode: {type: string, description: "After SECOND_FACTOR_REQUIRED"}
        newPassword: {type: string}
        password: {type: string, description: "Another name for newPassword"}
        confirmPassword: {type: string, x-go-type-skip-optional-pointer: false}
    TokenRequest:
      type: object
      properties:
        token: {type: string}
    TokenCheck:
      type: object
      required: [valid]
      properties:
        valid: {type: boolean}
        email: {type: string}
        policy: {allOf: [{$ref: '#/components/schemas/PasswordPolicy'}], x-go-type-skip-optional-pointer: false}
    Disowned:
      type: object
      required: [success, resetSent]
      properties:
        success: {type: boolean}
        resetSent: {type: boolean, description: "False if only staff can let the owner back in"}
    PasswordPolicy:
      type: object
      required: [name, minLength, maxLength, requireUppercase, requireLowercase, requireDigit, requireSymbol,
        refuseCommon, history, rules]
      properties:
        name: {type: string}
        minLength: {type: integer}
        maxLength: {type: integer}
        requireUppercase: {type: boolean}
        requireLowercase: {type: boolean}
        requireDigit: {type: boolean}
        requireSymbol: {type: boolean}
        refuseCommon: {type: boolean}
        history: {type: integer}
        rules: {type: array, items: {$ref: '#/components/schemas/PasswordRule'}}
    PasswordRule:
      type: object
      required: [id, text]
      properties:
        id: {type: string, description: "length, upper, lower, digit or symbol"}
        text: {type: string}
    LoginRequest:
      type: object
      properties:
        identifier: {type: string, description: "An address or a handle"}
        email: {type: string, description: "An address, in place of identifier"}
        password: {type: string}
    SignedInAccount:
      type: object
      required: [id, email, role]
      properties:
        id: {type: string}
        externalId: {type: string, description: "The id in an outside directory"}
        email: {type: string}
        handle: {type: string}
        name: {type: string}
        role: {type: string}
        language: {type: string}
        phone: {type: string, description: "The verified number"}
    SiteChoice:
      type: object
      required: [id, slug, name, url]
      properties:
        id: {type: string}
        slug: {type: string}
        name: {type: string}
        url: {type: string}
    SignedIn:
      type: object
      required: [account, mustChangePassword, sites]
      properties:
        account: {$ref: '#/components/schemas/SignedInAccount'}
        mustChangePassword: {type: boolean}
        sites: {type: array, items: {$ref: '#/components/schemas/SiteChoice'}}
    CurrentSession:
      type: object
      required: [account]
      properties:
        account: {$ref: '#/components/schemas/SignedInAccount'}
    ChangePasswordRequest:
      type: object
      properties:
        currentPassword: {type: string}
        newPassword: {type: string}
        confirmPassword: {type: string, x-go-type-skip-optional-pointer: false}
    SessionInfo:
      type: object
      required: [id, current, ip, userAgent, createdAt, seenAt]
      properties:
        id: {type: string}
        current: {type: boolean}
        ip: {type: string}
        userAgent: {type: string}
        createdAt: {type: string, format: date-time}
        seenAt: {type: string, format: date-time}
    SessionList:
      type: object
      required: [sessions]
      properties:
        sessions: {type: array, items: {$ref: '#/components/schemas/SessionInfo'}}
    HandOverRequest:
      type: object
      properties:
        site: {type: string, description: "An id or a slug"}
    HandOver:
      type: object
      required: [url]
      properties:
        url: {type: string}
    ConfirmRequest:
      type: object
      properties:
        currentPassword: {type: string}
    AddPhoneRequest:
      type: object
      properties:
        phone: {type: string, description: "With its country code"}
        currentPassword: {type: string}
    PhoneCodeSent:
      type: object
      required: [sent, signInId]
      properties:
        sent: {type: boolean}
        signInId: {type: string}
    VerifyPhoneRequest:
      type: object
      properties:
        signInId: {type: string}
        code: {type: string}
    RecoveryCodeCount:
      type: object
      required: [remaining]
      properties:
        remaining: {type: integer}
    RecoveryCodes:
      type: object
      required: [codes]
      properties:
        codes: {type: array, items: {type: string}}
    RecoverRequest:
      type: object
      properties:
        identifier: {type: string, description: "An address or a handle"}
        email: {type: string, description: "An address, in place of identifier"}
        recoveryCode: {type: string}
        newPassword: {type: string}
        password: {type: string, description: "Another name for newPassword"}
        confirmPassword: {type: string, x-go-type-skip-optional-pointer: false}
    Ceremony:
      type: object
      required: [ceremony, publicKey]
      properties:
        ceremony: {type: string, description: "Send it back with the answer"}
        publicKey: {type: object, additionalProperties: true, x-go-type: json.RawMessage,
          description: "WebAuthn options in their JSON form"}
    PasskeyAnswer:
      type: object
      properties:
        ceremony: {type: string}
        credential: {type: object, additionalProperties: true, x-go-type: json.RawMessage,
          description: "The PublicKeyCredential in its JSON form"}
        name: {type: string, description: "When adding"}
    Passkey:
      type: object
      required: [id, name, createdAt]
      properties:
        id: {type: string}
        name: {type: string}
        createdAt: {type: string, format: date-time}
    PasskeyList:
      type: object
      required: [passkeys]
      properties:
        passkeys: {type: array, items: {$ref: '#/components/schemas/Passkey'}}
    RenameRequest:
      type: object
      properties:
        name: {type: string}
    ResetToken:
      type: object
      required: [token]
      properties:
        token: {type: string}
    Account:
      type: object
      required: [id, organizationId, site, email, phoneVerified, role, active, hasPassword, mustChangePassword,
        createdAt, deactivated, secondFactor]
      properties:
        id: {type: string}
        organizationId: {type: string}
        site: {type: string, description: "The slug of the site that its mail comes from"}
        externalId: {type: string, description: "The id in an outside directory"}
        email: {type: string}
        handle: {type: string}
        name: {type: string}
        phone: {type: string}
        phoneVerified: {type: boolean}
        language: {type: string}
        role: {type: string, description: "owner or member; for staff, admin or support"}
        active: {type: boolean,
          description: "False if it is deactivated here, or if its outside directory has disabled or deleted it"}
        deactivated: {type: boolean, description: "True if it is deactivated here, which a change of `active` undoes"}
        directoryState: {type: string,
          description: "What an outside directory says of it now: enabled, disabled, missing or unknown"}
        directoryProblem: {type: string,
          description: "What a directory that failed answered. The other fields then say what was last seen."}
        hasPassword: {type: boolean, description: "True if the directory's state is unknown"}
        secondFactor: {type: boolean, description: "Whether the application asks for more than a password"}
        mustChangePassword: {type: boolean}
        passwordChangedAt: {type: string, format: date-time}
        createdAt: {type: string, format: date-time}
        invitation: {$ref: '#/components/schemas/Invitation'}
    Invitation:
      type: object
      required: [state, createdAt]
      properties:
        state: {type: string, description: "pending, accepted, revoked or expired"}
        mail: {type: string,
          description: "queued, sent, skipped, failed, delivered, bounced or complained; absent in manual mode"}
        problem: {type: string, description: "Why the mail is late or did not arrive"}
        createdAt: {type: string, format: date-time}
        expiresAt: {type: string, format: date-time}
    AccountList:
      type: object
      required: [accounts]
      properties:
        accounts: {type: array, items: {$ref: '#/components/schemas/Account'}}
        gaps: {type: array, items: {type: string}, description: "Sentences on the accounts that a search cannot see"}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    NewAccount:
      type: object
      required: [email]
      additionalProperties: false
      properties:
        email: {type: string}
        site: {type: string, description: "An id or slug; by default the default site"}
        handle: {type: string}
        name: {type: string}
        phone: {type: string}
        phoneVerified: {type: boolean, description: "Lets the number receive reset codes"}
        language: {type: string}
        role: {type: string, description: "owner or member (the default)"}
        password: {type: string, description: "From API tokens only"}
        invite: {type: boolean, description: "Mail an invitation"}
    AccountChange:
      type: object
      description: "Absent fields stay as they are, and an empty string clears one."
      additionalProperties: false
      properties:
        email: {type: string, x-go-type-skip-optional-pointer: false}
        handle: {type: string, x-go-type-skip-optional-pointer: false}
        name: {type: string, x-go-type-skip-optional-pointer: false}
        phone: {type: string, x-go-type-skip-optional-pointer: false}
        phoneVerified: {type: boolean, x-go-type-skip-optional-pointer: false}
        language: {type: string, x-go-type-skip-optional-pointer: false}
        role: {type: string, x-go-type-skip-optional-pointer: false}
        active: {type: boolean, x-go-type-skip-optional-pointer: false}
    EraseRequest:
      type: object
      required: [email]
      additionalProperties: false
      properties:
        email: {type: string}
        site: {type: string, description: "An id or slug; by default the default site"}
    Erased:
      type: object
      required: [success, accounts]
      properties:
        success: {type: boolean}
        accounts: {type: integer, description: "How many accounts had the address"}
    SiteRequest:
      type: object
      additionalProperties: false
      properties:
        site: {type: string, description: "Which of its organization's sites the mail comes from, by id or slug"}
    OwnerResetRequest:
      type: object
      required: [email]
      additionalProperties: false
      properties:
        email: {type: string}
    ResetSent:
      type: object
      required: [success, resetLink]
      properties:
        success: {type: boolean}
        resetLink: {type: string, description: "The page where the mailed code is entered; no secret"}
    InviteSent:
      type: object
      required: [success, message, account]
      properties:
        success: {type: boolean}
        message: {type: string}
        account: {$ref: '#/components/schemas/Account'}
    TemporaryPasswordRequest:
      type: object
      required: [reason]
      additionalProperties: false
      properties:
        reason: {type: string, description: "Why it is needed, and how the caller was checked"}
        site: {type: string, description: "Which of its organization's sites the mail comes from, by id or slug"}
    TemporaryPassword:
      type: object
      required: [temporaryPassword, signInUrl]
      properties:
        temporaryPassword: {type: string}
        signInUrl: {type: string, description: "The only page where it works"}
    OwnerList:
      type: object
      required: [owners]
      properties:
        owners: {type: array, items: {$ref: '#/components/schemas/Owner'}}
    Owner:
      type: object
      required: [id, email, name]
      properties:
        id: {type: string}
        email: {type: string}
        name: {type: string}
    ImportResult:
      type: object
      required: [dryRun, created, existing, invited, skipped, bad, description, remarks]
      properties:
        dryRun: {type: boolean}
        created: {type: integer}
        existing: {type: integer}
        invited: {type: integer}
        skipped: {type: integer, description: "Sound rows that were left out on purpose"}
        bad: {type: integer}
        description: {type: string, description: "How the file was read"}
        remarks: {type: array, items: {$ref: '#/components/schemas/ImportRemark'},
          description: "The first 1,000 lines that were bad or skipped"}
    ImportRemark:
      type: object
      required: [line, cause, skipped]
      properties:
        line: {type: integer}
        cause: {type: string}
        skipped: {type: boolean}
    NewFranchise:
      type: object
      description: "Any other field is kept in the site's metadata."
      required: [city_name, subdomain, owner_email]
      properties:
        city_name: {type: string}
        subdomain: {type: string}
        country: {type: string, description: "Free text, kept in the site's metadata"}
        timezone: {type: string}
        owner_first_name: {type: string}
        owner_last_name: {type: string}
        owner_email: {type: string}
        owner_phone: {type: string}
        organizationId: {type: string, description: "An existing organization to put the franchise in"}
        send_invite: {type: boolean, x-go-type-skip-optional-pointer: false, description: "True by default"}
        force_password_reset: {type: boolean, description: "Accepted; a temporary password always forces a change"}
    FranchiseOpened:
      type: object
      required: [success, franchise, message, ownerId, ownerLinked]
      properties:
        success: {type: boolean}
        franchise: {$ref: '#/components/schemas/Franchise'}
        message: {type: string}
        ownerId: {type: string}
        ownerLinked: {type: boolean, description: "True if the address already had an account"}
    Franchise:
      type: object
      required: [id, organizationId, city, subdomain, url, sharesDirectory]
      properties:
        id: {type: string, description: "The site's"}
        organizationId: {type: string}
        city: {type: string}
        subdomain: {type: string}
        url: {type: string}
        sharesDirectory: {type: boolean, description: "True if its accounts are in the installation's directory"}
    SiteSettings:
      type: object
      description: "What is absent or empty is inherited."
      additionalProperties: false
      properties:
        brand: {type: string}
        colour: {type: string, description: "#rrggbb"}
        privacyUrl: {type: string}
        supportEmail: {type: string}
        language: {type: string}
        timeZone: {type: string, description: "An IANA name"}
        signInUrl: {type: string, description: "Where people go after a reset"}
        appUrl: {type: string, description: "Where people go once signed in"}
        linkTemplate: {type: string, description: "Replaces the mailed link; holds {token}"}
        origins: {type: array, items: {type: string}, description: "May call the API from a browser"}
        delivery: {type: string, description: "both, link or code"}
        realHints: {type: string, description: "on or off"}
        invitePassword: {type: string, description: "on or off"}
        phonePasswords: {type: string, description: "on or off"}
        magicLinks: {type: string, description: "on or off"}
        recoveryCodes: {type: string, description: "on or off"}
        passkeys: {type: string, description: "on or off"}
        sms: {type: string, description: "on or off"}
        smsCountries: {type: array, items: {type: string}}
        smsDailyCap: {type: integer}
        wording: {type: array, items: {$ref: '#/components/schemas/Wording'}}
    Wording:
      type: object
      description: "Replaces parts of one mail in one language. {brand} and {name} are filled in."
      required: [mail, language]
      additionalProperties: false
      properties:
        mail: {type: string}
        language: {type: string}
        subject: {type: string}
        intro: {type: string}
        closing: {type: string}
    Location:
      type: object
      required: [id, organizationId, organizationName, slug, name, url, ownUrl, settings, effectiveSettings, metadata]
      properties:
        id: {type: string}
        organizationId: {type: string}
        organizationName: {type: string}
        slug: {type: string}
        name: {type: string}
        url: {type: string}
        ownUrl: {type: boolean, description: "False if the URL follows the slug"}
        logoUrl: {type: string}
        settings: {allOf: [{$ref: '#/components/schemas/SiteSettings'}], description: "What the site itself has set"}
        effectiveSettings: {allOf: [{$ref: '#/components/schemas/SiteSettings'}],
          description: "What holds after inheritance"}
        metadata: {type: object, additionalProperties: true, x-go-type: json.RawMessage}
        createdAt: {type: string, format: date-time}
    LocationList:
      type: object
      required: [locations]
      properties:
        locations: {type: array, items: {$ref: '#/components/schemas/Location'}}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    NewLocation:
      type: object
      required: [slug, name]
      additionalProperties: false
      properties:
        slug: {type: string}
        name: {type: string}
        organizationId: {type: string, description: "By default it gets a new organization"}
        url: {type: string, description: "By default the slug under the site domain"}
        settings: {$ref: '#/components/schemas/SiteSettings'}
        metadata: {type: object, additionalProperties: true, x-go-type: json.RawMessage}
    LocationChange:
      type: object
      additionalProperties: false
      properties:
        slug: {type: string, x-go-type-skip-optional-pointer: false}
        name: {type: string, x-go-type-skip-optional-pointer: false}
        url: {type: string, x-go-type-skip-optional-pointer: false, description: "Empty to follow the slug again"}
        settings: {allOf: [{$ref: '#/components/schemas/SiteSettings'}], x-go-type-skip-optional-pointer: false,
          description: "Only the settings that are named change"}
        metadata: {type: object, additionalProperties: true, x-go-type: json.RawMessage,
          description: "Replaces all of it"}
    Senders:
      type: object
      additionalProperties: false
      properties:
        order: {type: array, items: {type: string},
          description: "The mail senders to try, out of resend, sendgrid, ses, smtp and log"}
        smtp: {$ref: '#/components/schemas/SMTPSender'}
        resend: {$ref: '#/components/schemas/ResendSender'}
        sendgrid: {$ref: '#/components/schemas/SendgridSender'}
        ses: {$ref: '#/components/schemas/SesSender'}
        twilio: {$ref: '#/components/schemas/TwilioSender'}
    SMTPSender:
      type: object
      additionalProperties: false
      properties:
        host: {type: string}
        port: {type: integer}
        user: {type: string}
        password: {type: string, description: "Shown as ********"}
        from: {type: string}
        tls: {type: string, description: "implicit, starttls or none"}
    ResendSender:
      type: object
      additionalProperties: false
      properties:
        apiKey: {type: string, description: "Shown as ********"}
        from: {type: string}
        baseUrl: {type: string}
        webhookSecret: {type: string, description: "Shown as ********"}
    SendgridSender:
      type: object
      additionalProperties: false
      properties:
        apiKey: {type: string, description: "Shown as ********"}
        from: {type: string}
        baseUrl: {type: string}
        webhookKey: {type: string}
    SesSender:
      type: object
      additionalProperties: false
      properties:
        region: {type: string}
        from: {type: string}
        accessKeyId: {type: string}
        secretAccessKey: {type: string, description: "Shown as ********"}
        configurationSet: {type: string}
        topicArn: {type: string}
        baseUrl: {type: string}
    TwilioSender:
      type: object
      additionalProperties: false
      properties:
        accountSid: {type: string}
        authToken: {type: string, description: "Shown as ********"}
        from: {type: string}
        baseUrl: {type: string}
    PreviewRequest:
      type: object
      additionalProperties: false
      properties:
        mail: {type: string, description: "Which mail; reset by default"}
        language: {type: string}
        settings: {allOf: [{$ref: '#/components/schemas/SiteSettings'}], x-go-type-skip-optional-pointer: false,
          description: "Changes to try without saving them"}
    MailPreview:
      type: object
      required: [subject, text, html]
      properties:
        subject: {type: string}
        text: {type: string}
        html: {type: string}
    TestMailRequest:
      type: object
      required: [email]
      additionalProperties: false
      properties:
        email: {type: string, description: "The recipient"}
        mail: {type: string, description: "Which mail; reset by default"}
        language: {type: string}
        settings: {allOf: [{$ref: '#/components/schemas/SiteSettings'}], x-go-type-skip-optional-pointer: false,
          description: "Changes to try without saving them"}
    TestMailSent:
      type: object
      required: [success, sender]
      properties:
        success: {type: boolean}
        sender: {type: string, description: "The one that took it"}
    DirectoryProof:
      type: object
      description: "A known account, with which the check also proves the hash settings."
      additionalProperties: false
      properties:
        identifier: {type: string}
        password: {type: string}
    DirectoryReport:
      type: object
      required: [findings]
      properties:
        findings: {type: array, items: {$ref: '#/components/schemas/DirectoryFinding'}}
    DirectoryFinding:
      type: object
      required: [level, text]
      properties:
        level: {type: string, description: "ok, warning or failure"}
        text: {type: string}
        fix: {type: string}
    OrganizationSettings:
      type: object
      description: "What is absent or empty is inherited."
      additionalProperties: false
      properties:
        policy: {$ref: '#/components/schemas/PolicySettings'}
        pwnedCheck: {type: string, description: "on or off"}
        firstPassword: {type: string, description: "on or off"}
    PolicySettings:
      type: object
      additionalProperties: false
      properties:
        preset: {type: string, description: "standard, strong, basic or nist"}
        minLength: {type: integer}
        history: {type: integer}
    Directory:
      type: object
      description: "Empty for the built-in one, for a shared one, and for the one that the server's settings name."
      additionalProperties: false
      properties:
        preset: {type: string}
        url: {type: string, description: "Shown without its password"}
        key: {type: string, description: "Shown as ********"}
        options: {type: array, items: {type: string}}
        pepper: {type: string, description: "Shown as ********"}
    Organization:
      type: object
      required: [id, name, settings, effectiveSettings, directory, sharesDirectory]
      properties:
        id: {type: string}
        name: {type: string}
        settings: {allOf: [{$ref: '#/components/schemas/OrganizationSettings'}],
          description: "What the organization itself has set"}
        effectiveSettings: {allOf: [{$ref: '#/components/schemas/OrganizationSettings'}],
          description: "What holds after inheritance"}
        directory: {$ref: '#/components/schemas/Directory'}
        sharesDirectory: {type: boolean,
          description: "True if it has those accounts of the default organization's directory that were added to it"}
    OrganizationList:
      type: object
      required: [organizations]
      properties:
        organizations: {type: array, items: {$ref: '#/components/schemas/Organization'}}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    OrganizationChange:
      type: object
      additionalProperties: false
      properties:
        name: {type: string, x-go-type-skip-optional-pointer: false}
        settings: {allOf: [{$ref: '#/components/schemas/OrganizationSettings'}],
          x-go-type-skip-optional-pointer: false, description: "Only the settings that are named change"}
        directory: {allOf: [{$ref: '#/components/schemas/Directory'}], x-go-type-skip-optional-pointer: false,
          description: "Replaces all of it; a secret sent back as it was shown is kept"}
        sharesDirectory: {type: boolean, x-go-type-skip-optional-pointer: false,
          description: "Starting or ending the sharing deletes the organization's records of outside accounts"}
    ForceResetRequest:
      type: object
      description: "Give site, role or accounts. Those that are given must all hold."
      additionalProperties: false
      properties:
        site: {type: string, description: "Chooses its organization's accounts"}
        role: {type: string}
        accounts: {type: array, items: {type: string},
          description: "Ids, or addresses or handles at the site; never empty"}
        dryRun: {type: boolean}
        notify: {type: boolean, description: "Mail each account a link"}
        revokePassword: {type: boolean, description: "The old password stops working at once"}
    ForceResetJob:
      type: object
      required: [state, dryRun, notify, revokePassword, actor, total, done, failed, enforcement, succeeded, skipped,
        onlyKnownAccounts]
      properties:
        id: {type: string, description: "Absent for a dry run"}
        state: {type: string, description: "dry_run, running or finished"}
        dryRun: {type: boolean}
        siteId: {type: string}
        role: {type: string}
        notify: {type: boolean}
        revokePassword: {type: boolean}
        actor: {type: string}
        total: {type: integer, description: "It may be corrected while the job reads a directory's list"}
        onlyKnownAccounts: {type: boolean,
          description: "True if a directory cannot list its accounts, so that only those met before are chosen"}
        done: {type: integer, description: "Those that have been dealt with: succeeded, skipped and failed together"}
        succeeded: {type: integer, description: "Those of done that were reset as asked"}
        skipped: {type: integer, description: "Those of done that had no password to reset, or were gone"}
        failed: {type: integer, description: "Those of done for which an outside directory failed"}
        problem: {type: string, description: "The latest such failure"}
        waiting: {type: string, description: "The answer of a directory that the job is waiting for"}
        enforcement: {type: string, description: "What the reset does and does not achieve"}
        createdAt: {type: string, format: date-time}
        finishedAt: {type: string, format: date-time}
    ForceResetAccount:
      type: object
      required: [id, reason]
      properties:
        id: {type: string}
        email: {type: string}
        handle: {type: string}
        reason: {type: string}
    ForceResetAccountList:
      type: object
      required: [accounts]
      properties:
        accounts: {type: array, items: {$ref: '#/components/schemas/ForceResetAccount'}}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    ForceResetList:
      type: object
      required: [jobs]
      properties:
        jobs: {type: array, items: {$ref: '#/components/schemas/ForceResetJob'}}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    NewStaff:
      type: object
      required: [email]
      additionalProperties: false
      properties:
        email: {type: string}
        name: {type: string}
        role: {type: string, description: "admin or support (the default)"}
        language: {type: string}
        password: {type: string, description: "From API tokens only"}
        invite: {type: boolean, x-go-type-skip-optional-pointer: false,
          description: "By default, unless a password is given"}
    NewAPIToken:
      type: object
      required: [name, role]
      additionalProperties: false
      properties:
        name: {type: string}
        role: {type: string, description: "admin or support"}
    APIToken:
      type: object
      required: [id, name, role, createdBy, createdAt]
      properties:
        id: {type: string}
        name: {type: string}
        role: {type: string}
        token: {type: string, description: "Only when it is made"}
        createdBy: {type: string}
        createdAt: {type: string, format: date-time}
        usedAt: {type: string, format: date-time}
        revokedAt: {type: string, format: date-time}
    APITokenList:
      type: object
      required: [tokens]
      properties:
        tokens: {type: array, items: {$ref: '#/components/schemas/APIToken'}}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    NewWebhook:
      type: object
      required: [url]
      additionalProperties: false
      properties:
        url: {type: string}
        organizationId: {type: string, description: "By default all"}
        types: {type: array, items: {type: string}, description: "By default all"}
    Webhook:
      type: object
      required: [id, url, types, disabled, createdAt]
      properties:
        id: {type: string}
        url: {type: string}
        organizationId: {type: string}
        types: {type: array, items: {type: string}}
        secret: {type: string, description: "Only when it is made"}
        disabled: {type: boolean, description: "Set once the receiver has answered 410"}
        lastAnswer: {type: string}
        lastCallAt: {type: string, format: date-time}
        createdAt: {type: string, format: date-time}
    WebhookList:
      type: object
      required: [webhooks]
      properties:
        webhooks: {type: array, items: {$ref: '#/components/schemas/Webhook'}}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    Event:
      type: object
      required: [id, timestamp, type, outcome, organizationId, siteId]
      properties:
        id: {type: string}
        timestamp: {type: string, format: date-time}
        type: {type: string}
        outcome: {type: string}
        organizationId: {type: string}
        siteId: {type: string}
        actor: {type: string}
        ip: {type: string}
        address: {type: string}
        accountId: {type: string}
        externalId: {type: string}
        signInId: {type: string}
        detail: {type: string}
    EventList:
      type: object
      required: [events]
      properties:
        events: {type: array, items: {$ref: '#/components/schemas/Event'}}
        next: {type: string, description: "The cursor of the following page, unless this is the last"}
    Figures:
      type: object
      required: [asked, completed, refused, sent, undelivered, refusedShare, medianSeconds]
      properties:
        date: {type: string, description: "The UTC day, as 2030-03-04; absent for a total"}
        asked: {type: integer}
        completed: {type: integer}
        refused: {type: integer}
        sent: {type: integer}
        undelivered: {type: integer}
        refusedShare: {type: number, format: double, description: "From 0 to 1"}
        medianSeconds: {type: number, format: double,
          description: "From asking to finishing; 0 if no reset was finished"}
    Overview:
      type: object
      required: [days, total, queued]
      properties:
        days: {type: array, items: {$ref: '#/components/schemas/Figures'}}
        total: {$ref: '#/components/schemas/Figures'}
        queued: {type: integer, description: "Messages waiting, at all sites"}
        oldestQueuedAt: {type: string, format: date-time}
    Settings:
      type: object
      required: [auditRetentionDays]
      properties:
        auditRetentionDays: {type: integer}
    SettingsChange:
      type: object
      additionalProperties: false
      properties:
        auditRetentionDays: {type: integer, x-go-type-skip-optional-pointer: false, description: "From 1 to 3,650"}
