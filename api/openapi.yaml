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
  - {name: admin, description: For staff and API tokens; on the base URL only}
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
        Also for a proxy's forward auth: 401 without a session, 403 while a password change is owed. Header values are percent-encoded where they are not ASCII.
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
        - {name: sender, in: path, required: true, description: 'resend, sendgrid, ses or twilio', schema: {type: string}}
      responses:
        '204': {description: Taken}
        default: {$ref: '#/components/responses/Refused'}
components:
  securitySchemes:
    session: {type: apiKey, in: cookie, name: sid-default, description: 'Named sid-{slug}, with the prefix __Host- over https'}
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
      required: [name, minLength, maxLength, requireUppercase, requireLowercase, requireDigit, requireSymbol, refuseCommon, history, rules]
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
        publicKey: {type: object, additionalProperties: true, x-go-type: json.RawMessage, description: "WebAuthn options in their JSON form"}
    PasskeyAnswer:
      type: object
      properties:
        ceremony: {type: string}
        credential: {type: object, additionalProperties: true, x-go-type: json.RawMessage, description: "The PublicKeyCredential in its JSON form"}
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
