version: "2"
run:
  timeout: 10m
  allow-parallel-runners: true
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, exhaustive, forbidigo, gosec, lll, misspell, nolintlint, rowserrcheck,
    unconvert]
  settings:
    lll:
      line-length: 120
      tab-width: 4
    exhaustive:
      explicit-exhaustive: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^tenant\.Site\.(Directory|Delegate|Send|Senders)$
          msg: a handler reaches a site's directory and senders only through a service
    nolintlint:
      require-explanation: true
      require-specific: true
    gosec:
      excludes:
        - G101 # guesses from names, and here most names have "password" in them
        - G104 # errcheck covers it
        - G117 # likewise guesses from names
        - G304 # files are named by the operator
    depguard:
      rules:
        randomness:
          files: ["**/internal/**", "!$test"]
          deny:
            - {pkg: math/rand, desc: use crypto/rand}
        # Handlers and commands call services, and never the database.
        entry:
          files:
            - "**/internal/web/**"
            - "**/cmd/**"
            - "!$test"
          deny:
            - {pkg: github.com/relatch/relatch/internal/store, desc: call a service instead}
            - {pkg: database/sql, desc: call a service instead}
        # Handlers are given their services by package app.
        handlers:
          files:
            - "**/internal/web/**"
            - "!$test"
          deny:
            - {pkg: github.com/relatch/relatch/internal/app$, desc: app imports web}
        # The rules know neither HTTP nor SQL.
        rules:
          files:
            - "**/internal/recovery/**"
            - "**/internal/admin/**"
            - "!$test"
          deny:
            - {pkg: net/http, desc: rules know no HTTP}
            - {pkg: database/sql, desc: rules know no SQL}
            - {pkg: github.com/relatch/relatch/internal/web$, desc: imports point from web to rules}
            - {pkg: github.com/relatch/relatch/internal/web/, desc: imports point from web to rules}
        # What staff can do builds on what a person can do, and not the reverse.
        recovery:
          files:
            - "**/internal/recovery/**"
            - "!$test"
          deny:
            - {pkg: github.com/relatch/relatch/internal/admin, desc: admin imports recovery}
        # Mail, directories and storage know nothing of the rules that use them.
        below-rules:
          files:
            - "**/internal/mail/**"
            - "**/internal/directory/**"
            - "**/internal/tenant/**"
            - "**/internal/store/**"
            - "**/internal/webhook/**"
            - "!$test"
          deny:
            - {pkg: github.com/relatch/relatch/internal/recovery, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/admin, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/web$, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/web/, desc: imports point down to here}
        # A sender only hands a finished message over.
        senders:
          files:
            - "**/internal/mail/sender/**"
            - "**/internal/mail/providers/**"
            - "!$test"
          deny:
            - {pkg: github.com/relatch/relatch/internal/directory, desc: adapters do not know each other}
            - {pkg: github.com/relatch/relatch/internal/store, desc: senders keep nothing}
        # A directory sends no mail.
        directories:
          files:
            - "**/internal/directory/**"
            - "!$test"
          deny:
            - {pkg: github.com/relatch/relatch/internal/mail, desc: adapters do not know each other}
        # The vocabulary knows nothing of the layers above it.
        vocabulary:
          files:
            - "**/account/*.go"
            - "**/internal/apperr/**"
            - "**/internal/audit/**"
            - "**/internal/clock/**"
            - "**/internal/locale/**"
            - "**/internal/password/**"
            - "**/internal/phone/**"
            - "**/internal/secret/**"
            - "**/internal/site/**"
            - "**/internal/text/**"
            - "!$test"
          deny:
            - {pkg: database/sql, desc: vocabulary knows no SQL}
            - {pkg: github.com/relatch/relatch/internal/store, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/mail, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/directory, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/tenant, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/recovery, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/admin, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/web$, desc: imports point down to here}
            - {pkg: github.com/relatch/relatch/internal/web/, desc: imports point down to here}
        # Test tools stay out of the binary.
        product:
          files:
            - "**/*.go"
            - "!**/internal/testkit/**"
            - "!**/e2e/**"
            - "!$test"
          deny:
            - {pkg: github.com/relatch/relatch/internal/testkit, desc: only tests import the test kit}
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # Tests start programs, call their own servers and build SQL from constants.
      - path: (_test\.go|^bench/|^e2e/|^internal/testkit/|test/[a-z_]+\.go)
        linters: [gosec]
      - {path-except: ^internal/web/, linters: [forbidigo]}
      # A struct tag cannot be folded, and these hold each setting's variable, default and help text.
      - {path: ^internal/app/config\.go, source: 'env:"', linters: [lll]}
      # GCM with a random nonce takes none, and the library redirects only to addresses from the settings.
      - {path: internal/secret/ring\.go, text: G407, linters: [gosec]}
      - {path: ^relatch\.go, text: G710, linters: [gosec]}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
